import { Observable, type ObservableInput, type ObservedValueOf, type OperatorFunction, Subscription } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { checkFunction } from '../core/arguments.js';
import { subscribeFor } from '../flow/subscribe-for.js';
import { runSession } from './session.js';

/** Options of {@link serve}. */
export interface ServeOptions<C extends Connection = Connection> {
  /** Hears of each session that fails. By default it goes to `console.error`. If this throws, the server fails. */
  onError?(error: unknown, connection: C): void;
}

/**
 * Runs a `session` for each connection and merges their values. One's failure touches no other. It completes when the
 * source has and every session is over, so `takeUntil` in front of it stops accepting and lets live sessions finish.
 */
export function serve<C extends Connection, Result extends ObservableInput<unknown>>(
  project: (connection: C) => Result,
  { onError = logFailure }: ServeOptions<C> = {},
): OperatorFunction<C, ObservedValueOf<Result>> {
  checkFunction('project', project);
  checkFunction('onError', onError);
  return (source) =>
    new Observable((subscriber) => {
      // Not mergeMap: it keeps its inner subscriptions in an array, which makes n departures cost n squared.
      const sessions = new Set<Subscription>();
      let accepting = true;
      const completeIfDone = (): void => {
        if (!accepting && sessions.size === 0) subscriber.complete();
      };

      function start(connection: C): void {
        const running = new Subscription();
        const leave = (): void => {
          sessions.delete(running);
          completeIfDone();
        };
        sessions.add(running);
        subscribeFor(running, runSession(connection, project), {
          next: (value) => subscriber.next(value),
          complete: leave,
          error(error) {
            try {
              onError(error, connection);
            } catch (thrown) {
              subscriber.error(thrown);
            }
            leave();
          },
        });
      }

      subscriber.add(() => {
        for (const running of sessions) running.unsubscribe();
      });
      subscribeFor(subscriber, source, {
        next: start,
        error: (error) => subscriber.error(error),
        complete() {
          accepting = false;
          completeIfDone();
        },
      });
    });
}

function logFailure(error: unknown): void {
  console.error('rxwire: a session failed; pass onError to serve() to handle this.', error);
}
