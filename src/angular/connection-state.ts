// Invariant: the status is 'connected' only while there is a connection that takes writes.

import { untracked } from '@angular/core';
import {
  finalize,
  isObservable,
  type MonoTypeOperatorFunction,
  type Observable,
  type ObservableInput,
  Subscription,
  tap,
} from 'rxjs';
import { type Connection, checkConnection } from '../connection/connection.js';
import { WireError } from '../core/wire-error.js';
import { fromProjected } from '../flow/handler-result.js';
import { subscribeFor } from '../flow/subscribe-for.js';
import { type ReconnectOptions, type ReconnectStatus, reconnect, reporterOf } from '../operators/sessions/reconnect.js';
import { session } from '../operators/sessions/session.js';
import { StreamState } from './stream-state.js';

/** The signals behind a `ConnectionRef`, and the subscription that feeds them. */
export class ConnectionState<T, Initial, C extends Connection> extends StreamState<T, Initial, Observable<C>> {
  readonly #sourceFor: (wanted: Observable<C>) => Observable<C>;
  readonly #read: (connection: C) => ObservableInput<T>;
  readonly #reconnect: MonoTypeOperatorFunction<T>;
  #writable: C | undefined;
  #attempts = Subscription.EMPTY;

  constructor(
    sourceFor: (wanted: Observable<C>) => Observable<C>,
    read: (connection: C) => ObservableInput<T>,
    initialValue: Initial,
    retry: ReconnectOptions | false = {},
  ) {
    super(initialValue);
    this.#sourceFor = sourceFor;
    this.#read = read;
    const options = retry === false ? { attempts: 0 } : retry;
    const tellUser = reporterOf(options.status);
    this.#reconnect = reconnect<T>({
      ...options,
      status: (report) => {
        if (!this.isWanted(this.#attempts)) return;
        this.show(report);
        tellUser?.(report);
      },
    });
  }

  dial(source: Observable<C>): void {
    const attempts = new Subscription();
    this.#attempts = attempts;
    const stream = this.#sourceFor(source).pipe(
      // Before `session` reports 'connected', to a listener that may send.
      tap((connection) => this.#adopt(connection)),
      session((connection) => onceEnded(this.#read(connection), () => this.#retire(connection))),
      this.#reconnect,
    );
    subscribeFor(attempts, stream, {
      next: (value) => this.isWanted(attempts) && this.emit(value),
      error: (error) => this.show({ state: 'failed', error }),
    });
  }

  /** `end()` on the connection gives no notice either. */
  override catchUp(): void {
    super.catchUp();
    if (this.#writable?.endpoint.writes.refusal) this.#retire(this.#writable);
  }

  /** The connection to send on. */
  writable(): C {
    this.catchUp();
    if (this.#writable) return this.#writable;
    throw new WireError('EPIPE', `Cannot send while the status is '${this.status()}'; wait for 'connected'`);
  }

  protected override show(report: ReconnectStatus): void {
    if (report.state === 'connected' && !this.#writable) return;
    if (report.state !== 'connected') this.#writable = undefined;
    super.show(report);
  }

  protected stop(): void {
    this.#writable = undefined;
    this.#attempts.unsubscribe();
  }

  #adopt(connection: C): void {
    const retire = (): void => this.#retire(connection);
    const { endpoint } = checkConnection(connection);
    this.#writable = connection;
    // A source that gives one connection after another, as with `repeat()`, is reported as connected only once.
    this.show({ state: 'connected' });
    endpoint.whenOver(retire, retire);
  }

  /** Nothing more can be sent, though the close, or reading what is buffered, may yet take long. */
  #retire(connection: C): void {
    if (connection !== this.#writable) return;
    this.#writable = undefined;
    untracked(() => this.status.set('waiting'));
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
