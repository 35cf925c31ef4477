import { Observable, type OperatorFunction, type SchedulerLike } from 'rxjs';
import { checkDuration, checkFunction } from '../../core/arguments.js';
import { withValve } from '../../flow/call-stack.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import { Valve } from '../../flow/valve.js';

/** Options of {@link heartbeat}. */
export interface HeartbeatOptions {
  /** Default `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

/** Mirrors the source, and emits `make()` whenever it has been silent for `ms`; never if that is 0 or `Infinity`. */
export function heartbeat<T, Beat>(
  ms: number,
  make: () => Beat,
  { scheduler }: HeartbeatOptions = {},
): OperatorFunction<T, T | Beat> {
  checkDuration('ms', ms);
  checkFunction('make', make);
  return (source) =>
    new Observable((subscriber) => {
      // A consumer that is full holds this, so that stale beats do not pile up in it.
      const valve = new Valve();
      const beat = (): void => {
        try {
          if (!valve.held) withValve(valve, () => subscriber.next(make()));
        } catch (error) {
          subscriber.error(error);
        }
      };
      const timer = new IdleTimer(ms, beat, scheduler);
      subscriber.add(() => timer.stop());
      subscribeFor(subscriber, source, {
        next(value) {
          timer.touch();
          subscriber.next(value);
        },
        error: (error) => subscriber.error(error),
        complete: () => subscriber.complete(),
      });
    });
}
