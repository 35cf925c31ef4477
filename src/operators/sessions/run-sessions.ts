// What `session` and `serve` share. Not built on mergeMap: that keeps its inner subscriptions in an array, so that n
// departures cost n squared.

import { Observable, type ObservableInput, type ObservedValueOf } from 'rxjs';
import { type Connection, checkConnection } from '../../connection/connection.js';
import { checkChoice, checkObject } from '../../core/arguments.js';
import { subscribing } from '../../flow/call-stack.js';
import type { Pausable } from '../../flow/pausable-source.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import { LiveSession } from './live-session.js';

/** Options of `session`, which `serve` takes too. */
export interface SessionOptions {
  /**
   * Whether the project may outlive the peer's end. Default true. With `false` it is stopped once the input has been
   * read and no rxwire operator in it has work pending. Work inside stock asynchronous operators is then cancelled.
   */
  allowHalfOpen?: boolean;
}

export function allowsHalfOpen(options: SessionOptions): boolean {
  return checkChoice('allowHalfOpen', checkObject(options).allowHalfOpen ?? true, [true, false]);
}

/** What a session emits. An `async` project may end by returning an Observable, whose values these then are. */
export type SessionValue<Result> =
  Result extends Promise<infer Value>
    ? Value extends Observable<infer Inner>
      ? Inner
      : Value
    : ObservedValueOf<Result>;

/** Merges a session for each connection. What `onError` throws fails them all. */
export function runSessions<C extends Connection, Result extends ObservableInput<unknown>>(
  source: Observable<C>,
  project: (connection: C) => Result,
  allowHalfOpen: boolean,
  onError: (error: unknown, connection: C) => void,
): Observable<SessionValue<Result>> {
  type T = SessionValue<Result>;
  const live = new Set<Set<LiveSession<C, T>>>();
  const values = new Observable<T>((subscriber) => {
    const sessions = new Set<LiveSession<C, T>>();
    const owner = { allowHalfOpen, onOpen: subscribing()?.onOpen, fail, end };
    let accepting = true;

    function start(connection: C): void {
      try {
        checkConnection(connection).claimed = true;
      } catch (error) {
        subscriber.error(error);
        return;
      }
      const session = new LiveSession(connection, subscriber, owner);
      sessions.add(session);
      owner.onOpen?.(true);
      if (!subscriber.closed) session.start(project as (connection: C) => ObservableInput<T>);
    }

    function fail(session: LiveSession<C, T>, error: unknown): void {
      try {
        if (sessions.has(session)) onError(error, session.connection);
      } catch (thrown) {
        subscriber.error(thrown);
      }
    }

    function end(session: LiveSession<C, T>): void {
      if (sessions.delete(session)) completeIfDone();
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
