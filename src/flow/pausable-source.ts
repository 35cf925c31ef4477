import { Observable, type Subscriber, type TeardownLogic } from 'rxjs';
import { badArgument } from '../core/arguments.js';
import { announceValve, swapValve } from './call-stack.js';
import { Valve } from './valve.js';
import { currentWorkload } from './workload.js';

/** What lets `{ source }` name an Observable: the valves of its live subscriptions. */
export interface Pausable {
  readonly valves: Iterable<Valve>;
}

export function valvesOf(source: Observable<unknown> | undefined): Iterable<Valve> | undefined {
  return (source as Partial<Pausable> | undefined)?.valves;
}

/** Checks the `source` option of a consumer. */
export function checkSource(source: Observable<unknown> | undefined): Observable<unknown> | undefined {
  if (source === undefined || valvesOf(source)) return source;
  throw badArgument('source', 'a connection, the output of session(), or a pausable source such as fromFile()', source);
}

/** What a pausable source emits through. */
export interface Outlet<T> {
  readonly valve: Valve;
  /** True while a consumer is full. */
  readonly held: boolean;
  readonly closed: boolean;
  /** Set this to hear when `held` may have changed. It can be called from inside `next`. */
  onChange: (() => void) | undefined;
  next(value: T): void;
  error(error: unknown): void;
  complete(): void;
  /** Registers a teardown before anything is emitted. */
  add(teardown: TeardownLogic): void;
}

class ValvedOutlet<T> implements Outlet<T> {
  onChange: (() => void) | undefined;
  readonly valve = new Valve(() => {
    if (!this.closed) this.onChange?.();
  });
  readonly #subscriber: Subscriber<T>;
  /** RxJS closes a subscriber only after its ending has gone all the way down, and a hold may be released meanwhile. */
  #ended = false;

  constructor(subscriber: Subscriber<T>) {
    this.#subscriber = subscriber;
  }

  get held(): boolean {
    return this.valve.held;
  }

  get closed(): boolean {
    return this.#ended || this.#subscriber.closed;
  }

  next(value: T): void {
    const outer = swapValve(this.valve);
    try {
      if (this.valve.enclosing) this.#notifyOf(value);
      else this.#subscriber.next(value);
    } finally {
      swapValve(outer);
    }
  }

  error(error: unknown): void {
    this.#ended = true;
    this.valve.notify(() => this.#subscriber.error(error));
  }

  complete(): void {
    this.#ended = true;
    this.valve.notify(() => this.#subscriber.complete());
  }

  add(teardown: TeardownLogic): void {
    this.#subscriber.add(teardown);
  }

  /** Apart from `next`, which would otherwise allocate for the closure at each value. */
  #notifyOf(value: T): void {
    this.valve.notify(() => this.#subscriber.next(value));
  }
}

/** Makes a cold source with a valve for each subscription. Consumers can hold it, and name it as `{ source }`. */
export function pausableSource<T>(produce: (outlet: Outlet<T>) => TeardownLogic): Observable<T> {
  const valves = new Set<Valve>();
  const source = new Observable<T>((subscriber) => {
    const outlet = new ValvedOutlet(subscriber);
    valves.add(outlet.valve);
    subscriber.add(() => valves.delete(outlet.valve));
    announceValve(outlet.valve, subscriber);
    return produce(outlet);
  });
  return Object.assign(source, { valves } satisfies Pausable);
}

/** Marks a pausable source that is sure to end, so that a session with `allowHalfOpen: false` waits for it. */
export function asPendingWork<T>(source: Observable<T>): Observable<T> {
  const marked = new Observable<T>((subscriber) => {
    const workload = currentWorkload();
    workload?.note(subscriber, true);
    subscriber.add(() => workload?.note(subscriber, false));
    source.subscribe(subscriber);
  });
  return Object.assign(marked, { valves: valvesOf(source) });
}
