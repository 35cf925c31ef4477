// What `session` and `serve` share. Not built on mergeMap: that keeps its inner subscriptions in an array, so that n
// departures cost n squared.

import {
  isObservable,
  mergeMap,
  Observable,
  type ObservableInput,
  type ObservedValueOf,
  type Observer,
  of,
  type Unsubscribable,
} from 'rxjs';
import { type Connection, checkConnection } from '../../connection/connection.js';
import type { Failure } from '../../core/callbacks.js';
import { openListener, withValve } from '../../flow/call-stack.js';
import { fromProjected } from '../../flow/handler-result.js';
import type { Pausable } from '../../flow/pausable-source.js';
import { subscribeFor } from '../../flow/subscribe-for.js';

/** What a session emits. An `async` project may end by returning an Observable, whose values these then are. */
export type SessionValue<Result> =
  Result extends Promise<infer Value>
    ? Value extends Observable<infer Inner>
      ? Inner
      : Value
    : ObservedValueOf<Result>;

function valuesOf<T>(result: ObservableInput<T>): Observable<T> {
  const values = fromProjected(result);
  if (isObservable(result) || !('then' in result)) return values;
  return values.pipe(mergeMap((value) => (isObservable(value) ? (value as Observable<T>) : of(value))));
}

interface SessionOwner<C extends Connection, T> {
  readonly onOpen: ((open: boolean) => void) | undefined;
  end(session: Session<C, T>, failure: Failure | undefined): void;
}

/** Runs one project, then closes its connection, and only then reports how it ended. */
class Session<C extends Connection, T> implements Observer<T> {
  readonly connection: C;
  readonly #output: Observer<T>;
  readonly #owner: SessionOwner<C, T>;
  /** The subscription to the project. */
  #work: Unsubscribable | undefined;
  #stopped = false;
  #stopWaiting: (() => void) | undefined;

  constructor(connection: C, output: Observer<T>, owner: SessionOwner<C, T>) {
    this.connection = connection;
    this.#output = output;
    this.#owner = owner;
  }

  start(project: (connection: C) => ObservableInput<T>): void {
    try {
      withValve(undefined, () => subscribeFor(this, valuesOf(project(this.connection)), this));
    } catch (error) {
      this.error(error);
    }
  }

  add(work: Unsubscribable): void {
    this.#work = work;
    if (this.#stopped) work.unsubscribe();
  }

  next(value: T): void {
    this.#output.next(value);
  }

  error(error: unknown): void {
    this.#closeThenEnd({ error });
  }

  complete(): void {
    this.#closeThenEnd(undefined);
  }

  /** The project goes first: a close completes its reader, which a failed project must not take for success. */
  stop(): void {
    this.#stopWaiting?.();
    this.#stopped = true;
    this.#work?.unsubscribe();
    this.connection.close();
  }

  #closeThenEnd(failure: Failure | undefined): void {
    const { endpoint } = this.connection;
    // In `c.pipe(lines(), catchError(() => EMPTY))` the project has dealt with a reset, so only a later one counts.
    const settled = failure !== undefined || endpoint.over;
    this.#owner.onOpen?.(false);
    this.stop();
    this.#stopWaiting = endpoint.whenOver(
      () => this.#owner.end(this, failure),
      (error) => this.#owner.end(this, settled ? failure : { error }),
    );
  }
}

/** Merges a session for each connection. What `onError` throws fails them all. */
export function runSessions<C extends Connection, Result extends ObservableInput<unknown>>(
  source: Observable<C>,
  project: (connection: C) => Result,
  onError: (error: unknown, connection: C) => void,
): Observable<SessionValue<Result>> {
  type T = SessionValue<Result>;
  const live = new Set<Set<Session<C, T>>>();
  const values = new Observable<T>((subscriber) => {
    const sessions = new Set<Session<C, T>>();
    const owner = { onOpen: openListener(), end };
    let accepting = true;

    function start(connection: C): void {
      try {
        checkConnection(connection).claimed = true;
      } catch (error) {
        subscriber.error(error);
        return;
      }
      const session = new Session(connection, subscriber, owner);
      sessions.add(session);
      owner.onOpen?.(true);
      if (!subscriber.closed) session.start(project as (connection: C) => ObservableInput<T>);
    }

    function end(session: Session<C, T>, failure: Failure | undefined): void {
      if (!sessions.delete(session)) return;
      try {
        if (failure) onError(failure.error, session.connection);
      } catch (error) {
        subscriber.error(error);
      }
      completeIfDone();
    }

    function completeIfDone(): void {
      if (!accepting && sessions.size === 0) subscriber.complete();
    }

    live.add(sessions);
    subscriber.add(() => {
      live.delete(sessions);
      for (const session of sessions) {
        sessions.delete(session);
        session.stop();
      }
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
  const valves = {
    *[Symbol.iterator]() {
      for (const sessions of live) for (const { connection } of sessions) yield* connection.valves;
    },
  };
  return Object.assign(values, { valves } satisfies Pausable);
}
