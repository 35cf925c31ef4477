import type { MonoTypeOperatorFunction } from 'rxjs';
import type { StreamState } from '../../../codecs/server-sent-event/event-fields.js';
import { backoff } from '../../../operators/sessions/backoff.js';
import { type ReconnectOptions, reconnectWith } from '../../../operators/sessions/reconnect.js';

/** What Chromium's `EventSource` waits until the server names a time. */
const DEFAULT_RETRY = 3000;
const DEFAULT_MAX_DELAY = 30_000;

/**
 * `reconnect`, with the server's latest `retry` as its least delay. Every stream that opens counts as stable, since
 * many servers hang up after each event.
 */
export function redial<T>(options: ReconnectOptions, position: StreamState): MonoTypeOperatorFunction<T> {
  const { maxDelay, jitter, stableAfter = 0 } = options;
  const { minDelay = Math.min(DEFAULT_RETRY, maxDelay ?? DEFAULT_RETRY) } = options;

  function delayBefore(attempt: number): number {
    const least = position.retry ?? minDelay;
    return backoff({ minDelay: least, maxDelay: Math.max(least, maxDelay ?? DEFAULT_MAX_DELAY), jitter })(attempt);
  }

  return reconnectWith({ ...options, stableAfter }, { delayBefore });
}
