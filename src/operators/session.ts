import {
  defer,
  from,
  mergeMap,
  Observable,
  type ObservableInput,
  type ObservedValueOf,
  type OperatorFunction,
  tap,
} from 'rxjs';
import { type Connection, checkConnection } from '../connection/connection.js';
import { checkFunction } from '../core/arguments.js';
import { withValve } from '../flow/current-valve.js';
import { openListener } from '../flow/open-signal.js';
import { subscribeFor } from '../flow/subscribe-for.js';

/**
 * Takes over each connection and runs `project` on it. When that ends, closes the connection gracefully and then ends
 * the same way, unless unsent data is lost in the close: that is an error. Unsubscribing closes it too.
 */
export function session<C extends Connection, Result extends ObservableInput<unknown>>(
  project: (connection: C) => Result,
): OperatorFunction<C, ObservedValueOf<Result>> {
  checkFunction('project', project);
  return (source) =>
    defer(() => {
      const onOpen = openListener();
      return source.pipe(
        tap(() => onOpen?.()),
        mergeMap((connection) => runSession(connection, project)),
      );
    });
}

export function runSession<C extends Connection, Result extends ObservableInput<unknown>>(
  connection: C,
  project: (connection: C) => Result,
): Observable<ObservedValueOf<Result>> {
  return new Observable((subscriber) => {
    const { endpoint } = checkConnection(connection);
    connection.claimed = true;

    function closeThen(end: () => void, onCloseFailure: (error: unknown) => void): void {
      // A failure from before now was the project's to see, and it has had its say.
      const onFailure = endpoint.over ? end : onCloseFailure;
      connection.close();
      subscriber.add(endpoint.whenOver(end, onFailure));
    }

    function fail(error: unknown): void {
      const end = (): void => subscriber.error(error);
      closeThen(end, end);
    }

    withValve(undefined, () => {
      try {
        subscribeFor(subscriber, from(project(connection)), {
          next: (value) => subscriber.next(value),
          error: fail,
          complete: () =>
            closeThen(
              () => subscriber.complete(),
              (error) => subscriber.error(error),
            ),
        });
      } catch (error) {
        fail(error);
      }
    });
    return () => connection.close();
  });
}
