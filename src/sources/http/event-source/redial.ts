import { asyncScheduler, type MonoTypeOperatorFunction, type SchedulerAction, type SchedulerLike } from 'rxjs';
import type { StreamState } from '../../../codecs/server-sent-event/event-fields.js';
import { backoff } from '../../../operators/sessions/backoff.js';
import {
  type ReconnectOptions,
  type ReconnectStatus,
  reconnect,
  reporterOf,
} from '../../../operators/sessions/reconnect.js';

/** What Chromium's `EventSource` waits until the server names a time. */
const DEFAULT_RETRY = 3000;
const DEFAULT_MAX_DELAY = 30_000;

/**
 * `reconnect`, with the server's latest `retry` as its least delay. Every stream that opens counts as stable, since
 * many servers hang up after each event.
 */
export function redial<T>(options: ReconnectOptions, position: StreamState): MonoTypeOperatorFunction<T> {
  const { status, scheduler = asyncScheduler, maxDelay, jitter, stableAfter = 0 } = options;
  const { minDelay = Math.min(DEFAULT_RETRY, maxDelay ?? DEFAULT_RETRY) } = options;
  const tellUser = reporterOf(status);
  let delay = 0;

  function delayBefore(attempt: number): number {
    const least = position.retry ?? minDelay;
    return backoff({ minDelay: least, maxDelay: Math.max(least, maxDelay ?? DEFAULT_MAX_DELAY), jitter })(attempt);
  }

  // `reconnect` fixes its delays when it is made, so ours replaces each one: first in the report, then in the timer.
  function report(given: ReconnectStatus): void {
    if (given.state === 'waiting') delay = delayBefore(given.attempt);
    tellUser?.(given.state === 'waiting' ? { ...given, delay } : given);
  }
  const timers: SchedulerLike = {
    now: () => scheduler.now(),
    schedule: <S>(work: (this: SchedulerAction<S>, state?: S) => void) => scheduler.schedule(work, delay),
  };

  return reconnect({ ...options, stableAfter, status: report, scheduler: timers });
}
