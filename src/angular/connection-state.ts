// Invariant: the status is 'connected' only while there is a connection that takes writes.

import { signal, untracked, type WritableSignal } from '@angular/core';
import {
  finalize,
  isObservable,
  type MonoTypeOperatorFunction,
  type Observable,
  type ObservableInput,
  Subject,
  Subscription,
  tap,
} from 'rxjs';
import { type Connection, checkConnection } from '../connection/connection.js';
import { checkFunction } from '../core/arguments.js';
import { WireError } from '../core/wire-error.js';
import { fromProjected } from '../flow/handler-result.js';
import { subscribeFor } from '../flow/subscribe-for.js';
import { type ReconnectOptions, type ReconnectStatus, reconnect } from '../operators/sessions/reconnect.js';
import { session } from '../operators/sessions/session.js';
import type { ConnectionStatus } from './connection-ref.js';
import type { Choice } from './follow-source.js';

/** The signals behind a `ConnectionRef`, and the subscription that feeds them. */
export class ConnectionState<T, Initial, C extends Connection> {
  readonly value: WritableSignal<T | Initial>;
  readonly status = signal<ConnectionStatus>('idle');
  readonly error = signal<unknown>(undefined);
  readonly values = new Subject<T>();
  /** Calls `leave` if the signals that chose the source have changed. */
  checkSource: (() => void) | undefined;
  readonly #initialValue: Initial;
  readonly #read: (connection: C) => ObservableInput<T>;
  readonly #reconnect: MonoTypeOperatorFunction<T>;
  #writable: C | undefined;
  #attempts = Subscription.EMPTY;

  constructor(
    read: (connection: C) => ObservableInput<T>,
    initialValue: Initial,
    retry: ReconnectOptions | false = {},
  ) {
    this.value = signal<T | Initial>(initialValue);
    this.#initialValue = initialValue;
    this.#read = read;
    const options = retry === false ? { attempts: 0 } : retry;
    const { status } = options;
    if (status !== undefined) checkFunction('status', typeof status === 'object' ? status?.next : status);
    this.#reconnect = reconnect<T>({
      ...options,
      status: (report) => {
        if (!this.#isWanted(this.#attempts)) return;
        this.#show(report);
        if (typeof status === 'function') status(report);
        else status?.next(report);
      },
    });
  }

  dial(source: Observable<C>): void {
    const attempts = new Subscription();
    this.#attempts = attempts;
    const stream = source.pipe(
      // Before `session` reports 'connected', to a listener that may send.
      tap((connection) => this.#adopt(connection)),
      session((connection) => onceEnded(this.#read(connection), () => this.#retire(connection))),
      this.#reconnect,
    );
    subscribeFor(attempts, stream, {
      next: (value) => {
        if (!this.#isWanted(attempts)) return;
        this.value.set(value);
        this.values.next(value);
      },
      error: (error) => this.#show({ state: 'failed', error }),
    });
  }

  /** Closes the connection, and forgets what came of it. */
  leave(next: Choice<unknown>): void {
    const failed = 'error' in next;
    this.#stop(failed ? 'failed' : next.source === undefined ? 'idle' : 'connecting');
    this.value.set(this.#initialValue);
    this.error.set(failed ? next.error : undefined);
  }

  destroy(): void {
    this.checkSource = undefined;
    this.#stop('closed');
    this.values.complete();
  }

  /** Takes note of what gives no notice of itself: a change of signals, and `end()` on the connection. */
  catchUp(): void {
    this.checkSource?.();
    if (this.#writable?.endpoint.writes.refusal) this.#retire(this.#writable);
  }

  /** The connection to send on. */
  writable(): C {
    this.catchUp();
    if (this.#writable) return this.#writable;
    throw new WireError('EPIPE', `Cannot send while the status is '${this.status()}'; wait for 'connected'`);
  }

  #isWanted(attempts: Subscription): boolean {
    untracked(() => this.catchUp());
    return !attempts.closed;
  }

  #show(report: ReconnectStatus): void {
    if (report.state === 'connected' && !this.#writable) return;
    if (report.state !== 'connected') this.#writable = undefined;
    if (report.state !== 'connecting') this.error.set('error' in report ? report.error : undefined);
    this.status.set(report.state === 'failed' && report.error === undefined ? 'closed' : report.state);
  }

  #adopt(connection: C): void {
    const retire = (): void => this.#retire(connection);
    const { endpoint } = checkConnection(connection);
    this.#writable = connection;
    // A source that gives one connection after another, as with `repeat()`, is reported as connected only once.
    this.#show({ state: 'connected' });
    endpoint.whenOver(retire, retire);
  }

  /** Nothing more can be sent, though the close, or reading what is buffered, may yet take long. */
  #retire(connection: C): void {
    if (connection !== this.#writable) return;
    this.#writable = undefined;
    untracked(() => this.status.set('waiting'));
  }

  #stop(then: ConnectionStatus): void {
    this.#writable = undefined;
    this.status.set(then);
    this.#attempts.unsubscribe();
  }
}

/** What a session's project returned, with a call to `onEnd` when the session starts to close for it. */
function onceEnded<T>(result: ObservableInput<T>, onEnd: () => void): ObservableInput<T> {
  if (isObservable(result) || !('then' in Object(result))) return fromProjected(result).pipe(finalize(onEnd));
  return Promise.resolve(result as PromiseLike<T>).then(
    (value) => {
      // An async project may go on as a stream.
      if (isObservable(value)) return value.pipe(finalize(onEnd)) as T;
      onEnd();
      return value;
    },
    (error) => {
      onEnd();
      throw error;
    },
  );
}
