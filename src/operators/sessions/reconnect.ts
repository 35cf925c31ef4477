import {
  asyncScheduler,
  type MonoTypeOperatorFunction,
  type NextObserver,
  Observable,
  type SchedulerLike,
  Subscription,
} from 'rxjs';
import { badArgument, checkDuration, checkFunction, checkLimit } from '../../core/arguments.js';
import { whileSubscribing } from '../../flow/call-stack.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import { type BackoffOptions, backoff } from './backoff.js';

/**
 * Where {@link reconnect} stands. `attempt` counts the dials since the last stable connection, from 0 for the very
 * first. `error` is what ended the last one, and `undefined` if it closed cleanly. `'failed'` is final.
 */
export type ReconnectStatus =
  | { readonly state: 'connecting'; readonly attempt: number }
  | { readonly state: 'connected' }
  | { readonly state: 'waiting'; readonly attempt: number; readonly delay: number; readonly error: unknown }
  | { readonly state: 'failed'; readonly error: unknown };

/** Options of {@link reconnect}. */
export interface ReconnectOptions extends BackoffOptions {
  /** A connection that lasts this long resets the delay and the count of attempts. Default 10,000 ms. */
  stableAfter?: number;
  /** How many times in a row to dial again before giving up. Default: for ever. */
  attempts?: number;
  /** Whether to dial again. It gets the error, or `undefined` after a clean close. Default: always. */
  when?(error: unknown): boolean;
  /** Hears of each change: a function, or an observer such as a `Subject`, which is never completed. */
  status?: NextObserver<ReconnectStatus> | ((status: ReconnectStatus) => void);
  /** Default `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

/**
 * Subscribes again when the source fails or completes, after a delay that doubles up to a cap. On giving up it ends
 * the way the last attempt did. It never replays writes. The source counts as connected when a `session` in it gets
 * its connection, or else at its first value.
 */
export function reconnect<T>(options: ReconnectOptions = {}): MonoTypeOperatorFunction<T> {
  return reconnectWith(options, {});
}

/** How code of ours changes the waits of `reconnect`. */
export interface Waits {
  /** Takes the place of the backoff that the options describe. */
  delayBefore?(attempt: number): number;
  /** Hears of each wait as it begins, and is given what cuts it short. */
  onWait?(dialNow: () => void): void;
}

export function reconnectWith<T>(options: ReconnectOptions, waits: Waits): MonoTypeOperatorFunction<T> {
  const { stableAfter = 10_000, attempts = Infinity, when = () => true, status, scheduler = asyncScheduler } = options;
  const usualDelay = backoff(options);
  const { delayBefore = usualDelay, onWait } = waits;
  checkDuration('stableAfter', stableAfter);
  checkLimit('attempts', attempts);
  checkFunction('when', when);
  const report = reporterOf(status);

  return (source) =>
    new Observable((subscriber) => {
      let attempt = 0;

      /** What `when` or `status` throws ends the stream. */
      function guarded(step: () => void): void {
        try {
          step();
        } catch (error) {
          subscriber.error(error);
        }
      }

      function dial(): void {
        const current = new Subscription();
        let connectedAt: number | undefined;
        /** A graceful close can take seconds, which say nothing of how stable the connection was. */
        let closingAt: number | undefined;
        const onOpen = (open = true): void => {
          closingAt = open ? undefined : scheduler.now();
          if (connectedAt !== undefined || current.closed) return;
          connectedAt = scheduler.now();
          guarded(() => report?.({ state: 'connected' }));
        };
        const onEnd = (error: unknown, end: () => void): void => {
          current.unsubscribe();
          if (connectedAt !== undefined && (closingAt ?? scheduler.now()) - connectedAt >= stableAfter) attempt = 0;
          guarded(() => retryOr(error, end));
        };
        subscriber.add(current);
        guarded(() => report?.({ state: 'connecting', attempt }));
        whileSubscribing({ onOpen }, () =>
          subscribeFor(current, source, {
            next(value) {
              if (connectedAt === undefined) onOpen();
              subscriber.next(value);
            },
            error: (error) => onEnd(error, () => subscriber.error(error)),
            complete: () => onEnd(undefined, () => subscriber.complete()),
          }),
        );
      }

      function retryOr(error: unknown, end: () => void): void {
        if (attempt >= attempts || !when(error)) {
          report?.({ state: 'failed', error });
          end();
          return;
        }
        const delay = delayBefore(++attempt);
        report?.({ state: 'waiting', attempt, delay, error });
        if (subscriber.closed) return;
        const timer = scheduler.schedule(function wake() {
          dialInstead(this);
        }, delay);
        subscriber.add(timer);
        onWait?.(() => timer.closed || dialInstead(timer));
      }

      function dialInstead(timer: Subscription): void {
        timer.unsubscribe();
        dial();
      }

      dial();
    });
}

/** Checks the `status` option, and returns it as a function. */
export function reporterOf(status: ReconnectOptions['status']): ((status: ReconnectStatus) => void) | undefined {
  if (typeof status === 'object') return checkFunction('status.next', status?.next).bind(status);
  return status === undefined ? undefined : checkFunction('status', status);
}

/** Checks the `reconnect` option of a client, in which `false` means to connect only once. */
export function reconnectOptionsOf(option: ReconnectOptions | false = {}): ReconnectOptions {
  if (option === false) return { attempts: 0 };
  if (Object(option) === option) return option;
  throw badArgument('reconnect', 'an object of options, or false', option);
}
