import {
  asyncScheduler,
  defer,
  type Observable,
  ReplaySubject,
  type SchedulerAction,
  type SchedulerLike,
  type Subscription,
  switchAll,
} from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { createClient } from '../operators/sessions/client/create-client.js';
import type { Client, ClientOptions } from '../operators/sessions/client/types.js';
import { type ReconnectStatus, reporterOf } from '../operators/sessions/reconnect.js';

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
  /** The next timer is the delay of `reconnect`, which reports that it waits just before it sets it. */
  #delayFollows = false;
  #skipDelay: (() => void) | undefined;

  constructor(options: ClientOptions<In, Out, C>) {
    const { status, scheduler = asyncScheduler } = options.reconnect ?? {};
    this.#tellUser = reporterOf(status);
    const reconnect = { ...options.reconnect, status: this.#report.bind(this), scheduler: this.#skippable(scheduler) };
    this.client = createClient(this.#sources.pipe(switchAll()), { ...options, reconnect });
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
    this.#skipDelay = undefined;
    if (this.source && !this.closed) this.#tellUser?.(report);
    this.#delayFollows = report.state === 'waiting';
  }

  #skippable(scheduler: SchedulerLike): SchedulerLike {
    const schedule = <S>(work: (this: SchedulerAction<S>, state?: S) => void, delay = 0, state?: S): Subscription => {
      const timer = scheduler.schedule(work, delay, state);
      if (this.#delayFollows) this.#skipDelay = () => work.call(timer as SchedulerAction<S>, state);
      this.#delayFollows = false;
      return timer;
    };
    return { now: () => scheduler.now(), schedule };
  }
}
