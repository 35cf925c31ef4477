import { defer, type Observable, ReplaySubject, switchAll } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { createClientWith } from '../operators/sessions/client/create-client.js';
import type { Client, ClientOptions } from '../operators/sessions/client/types.js';
import { type ReconnectStatus, reconnectOptionsOf, reporterOf } from '../operators/sessions/reconnect.js';

/**
 * The client for one URL. It takes messages from the start and gets its source later, because a component sends in its
 * constructor or `ngOnInit`, before a URL that is made of inputs is known.
 */
export class Visit<In, Out, C extends Connection> {
  readonly client: Client<In, Out>;
  closed = false;
  /** What it dials, once it does. */
  source: Observable<C> | undefined;
  readonly #sources = new ReplaySubject<Observable<C>>(1);
  readonly #tellUser: ((report: ReconnectStatus) => void) | undefined;
  #latest: ReconnectStatus | undefined;
  #skipDelay: (() => void) | undefined;

  constructor(options: ClientOptions<In, Out, C>) {
    const given = reconnectOptionsOf(options.reconnect);
    this.#tellUser = reporterOf(given.status);
    const reconnect = { ...given, status: this.#report.bind(this) };
    const onWait = (dialNow: () => void): void => {
      this.#skipDelay = dialNow;
    };
    this.client = createClientWith(this.#sources.pipe(switchAll()), { ...options, reconnect }, { onWait });
  }

  dial(source: Observable<C>): void {
    this.source = source;
    // The client has been 'connecting' since it was made, which is true only now. What the user throws fails the dial.
    let untold = this.#latest;
    const announced = defer(() => {
      const report = untold;
      untold = undefined;
      if (report) this.#tellUser?.(report);
      return source;
    });
    this.#sources.next(announced);
  }

  /** Dials now if it is between connections, and returns whether it was. */
  hurry(): boolean {
    const state = this.#latest?.state;
    if (state === 'waiting') this.#skipDelay?.();
    else if (state === 'connecting' && this.source) this.#sources.next(this.source);
    return state === 'waiting' || state === 'connecting';
  }

  close(): void {
    this.closed = true;
    this.client.close();
  }

  #report(report: ReconnectStatus): void {
    this.#latest = report;
    if (this.source && !this.closed) this.#tellUser?.(report);
  }
}
