import {
  isObservable,
  type Observable,
  type ObservableInput,
  type Observer,
  of,
  Subscription,
  type Unsubscribable,
} from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import type { Failure } from '../../core/callbacks.js';
import { whileSubscribing, withValve } from '../../flow/call-stack.js';
import { fromProjected } from '../../flow/handler-result.js';
import { Holds } from '../../flow/holds.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import { QuietWatch } from './quiet-watch.js';

/** How long a failure waits for the transport to take what was written before it. */
const LAST_WORDS_MS = 1000;

export interface SessionOwner<C extends Connection, T> {
  readonly allowHalfOpen: boolean;
  readonly onOpen: ((open: boolean) => void) | undefined;
  fail(session: LiveSession<C, T>, error: unknown): void;
  /** Its connection is closed. */
  end(session: LiveSession<C, T>): void;
}

/** Runs one project, and then closes its connection. Success is reported after that close, and a failure before it. */
export class LiveSession<C extends Connection, T> implements Observer<T> {
  readonly connection: C;
  readonly #output: Observer<T>;
  readonly #owner: SessionOwner<C, T>;
  /** The subscription to the project. */
  #work: Unsubscribable | undefined;
  #quiet: QuietWatch | undefined;
  #stopped = false;
  #closing: Subscription | undefined;

  constructor(connection: C, output: Observer<T>, owner: SessionOwner<C, T>) {
    this.connection = connection;
    this.#output = output;
    this.#owner = owner;
  }

  start(project: (connection: C) => ObservableInput<T>): void {
    const { endpoint } = this.connection;
    if (endpoint.holdWatch) endpoint.holdWatch.onExpiry = this.error.bind(this);
    if (!this.#owner.allowHalfOpen) this.#quiet = new QuietWatch(endpoint, this.complete.bind(this));
    this.#guarded(() => {
      const result = project(this.connection);
      const values = fromProjected(result);
      if (isObservable(result) || !('then' in result)) this.#subscribe(values);
      else this.#await(values);
    });
  }

  add(work: Unsubscribable): void {
    this.#work = work;
    if (this.#stopped) work.unsubscribe();
  }

  next(value: T): void {
    this.#output.next(value);
  }

  error(error: unknown): void {
    this.#close({ error });
  }

  complete(): void {
    this.#close(undefined);
  }

  /** The project goes first: a close completes its reader, which a failed project must not take for success. */
  stop(): void {
    this.#closing?.unsubscribe();
    this.#stopped = true;
    this.#quiet?.stop();
    this.#work?.unsubscribe();
    this.connection.close();
  }

  #guarded(work: () => void): void {
    try {
      whileSubscribing({ workload: this.#quiet?.workload }, () => withValve(undefined, work));
    } catch (error) {
      this.error(error);
    }
  }

  /** An `async` project may end by returning an Observable. */
  #await(promised: Observable<T>): void {
    subscribeFor(this, promised, {
      next: (value) => this.#guarded(() => this.#subscribe(isObservable(value) ? (value as Observable<T>) : of(value))),
      error: (error) => this.error(error),
    });
  }

  /** Buffered frames wait meanwhile, or the first branch of `merge(shared, shared)` would get them all. */
  #subscribe(values: Observable<T>): void {
    if (this.#stopped) return;
    const gate = new Holds({ name: 'session', hasRoom: () => true });
    try {
      whileSubscribing({ gate }, () => subscribeFor(this, values, this));
    } finally {
      gate.unsubscribe();
    }
  }

  #close(failure: Failure | undefined): void {
    if (this.#stopped) return;
    const { endpoint } = this.connection;
    const owner = this.#owner;
    // In `c.pipe(lines(), catchError(() => EMPTY))` the project has dealt with a reset, so only a later one counts.
    let settled = failure === undefined && endpoint.over;
    const fail = (error: unknown): void => {
      if (settled) return;
      settled = true;
      owner.fail(this, error);
    };
    owner.onOpen?.(false);
    this.stop();
    const closing = new Subscription();
    this.#closing = closing;
    const over = (lost?: Failure): void => {
      const cause = failure ?? lost;
      closing.unsubscribe();
      if (cause) fail(cause.error);
      owner.end(this);
    };
    closing.add(endpoint.whenOver(over, (error) => over({ error })));
    if (!failure || closing.closed) return;
    // The program may exit on the error, so what it has written gets a moment to leave the process.
    const report = (): void => fail(failure.error);
    const timer = new IdleTimer(LAST_WORDS_MS, report, endpoint.settings.scheduler);
    closing.add(() => timer.stop());
    closing.add(endpoint.writes.whenFlushed(report, report));
  }
}
