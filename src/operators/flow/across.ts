import {
  asyncScheduler,
  type MonoTypeOperatorFunction,
  Observable,
  type OperatorFunction,
  type Subscriber,
  type Subscription,
} from 'rxjs';
import { checkFunction } from '../../core/arguments.js';
import type { Failure } from '../../core/callbacks.js';
import { currentValve } from '../../flow/call-stack.js';
import { Holds } from '../../flow/holds.js';
import { type Outlet, pausableSource } from '../../flow/pausable-source.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import type { Valve } from '../../flow/valve.js';

/** How many more values may go in than come out, in one turn of the event loop. */
const BURST = 1024;

/**
 * Applies operators that only delay values, and carries holds from behind them to the sources in front. What is
 * already inside still arrives, also before an error of the source. It does not bound a queue inside them: write
 * `paced` for `concatMap`, and `batch` for `bufferTime`.
 *
 * @example
 * c.pipe(lines(), across(delay(10)), paced(save));
 */
export function across<T, A>(first: OperatorFunction<T, A>): OperatorFunction<T, A>;
export function across<T, A, B>(first: OperatorFunction<T, A>, second: OperatorFunction<A, B>): OperatorFunction<T, B>;
export function across<T, A, B, C>(
  first: OperatorFunction<T, A>,
  second: OperatorFunction<A, B>,
  third: OperatorFunction<B, C>,
): OperatorFunction<T, C>;
export function across<T, A, B, C, D>(
  first: OperatorFunction<T, A>,
  second: OperatorFunction<A, B>,
  third: OperatorFunction<B, C>,
  fourth: OperatorFunction<C, D>,
): OperatorFunction<T, D>;
export function across<T>(...operators: MonoTypeOperatorFunction<T>[]): MonoTypeOperatorFunction<T>;
export function across<T>(...operators: MonoTypeOperatorFunction<T>[]): MonoTypeOperatorFunction<T> {
  for (const operator of operators) checkFunction('Each operator', operator);
  return (source) =>
    pausableSource((outlet) => {
      const bridge = new Bridge(outlet);
      const entrance = new Observable<T>((subscriber) => bridge.enter(source, subscriber));
      subscribeFor(
        outlet,
        operators.reduce((stream, operator) => operator(stream), entrance),
        {
          next: (value) => bridge.leave(value),
          error: (error) => outlet.error(error),
          complete: () => (bridge.failure ? outlet.error(bridge.failure.error) : outlet.complete()),
        },
      );
    });
}

/** Both ends of the operators. */
class Bridge<T> {
  /** The error of the source. The operators are told of an end instead, as `delay` would drop its values at an error. */
  failure: Failure | undefined;
  readonly #outlet: Outlet<T>;
  /** Each subscription that the operators have made to the source, with the valves of the values that are inside. */
  readonly #intakes = new Map<Holds, Set<Valve>>();
  #inside = 0;
  #burst = 0;
  /** The operators are emitting. `bufferTime`, for one, loses a value that goes in just then. */
  #leaving = false;
  #nextTurn: Subscription | undefined;

  constructor(outlet: Outlet<T>) {
    this.#outlet = outlet;
    outlet.onChange = () => this.#carry();
    outlet.add(() => {
      this.#nextTurn?.unsubscribe();
      this.#setInside(0);
    });
  }

  enter(source: Observable<T>, subscriber: Subscriber<T>): void {
    const outlet = this.#outlet;
    // No hold can come before the first value is out, so `fromIterable(endless)` would otherwise never stop.
    const hasRoom = (): boolean => !outlet.held && this.#burst < BURST;
    const holds = new Holds({ name: 'across', output: outlet.valve, hasRoom });
    const feeders = new Set<Valve>();
    this.#intakes.set(holds, feeders);
    subscriber.add(() => this.#intakes.delete(holds));
    holds.subscribe(subscriber, source, {
      next: (value) => {
        const valve = currentValve();
        // A source that is forgotten here is held at its next value instead.
        if (feeders.size >= BURST) feeders.clear();
        if (valve) feeders.add(valve);
        this.#setInside(this.#inside + 1);
        if (++this.#burst >= BURST) this.#awaitTurn();
        subscriber.next(value);
      },
      error: (error) => {
        this.failure = { error };
        subscriber.complete();
      },
      complete: () => subscriber.complete(),
    });
    this.#setInside(this.#inside);
  }

  leave(value: T): void {
    this.#setInside(Math.max(0, this.#inside - 1));
    this.#burst = Math.max(0, this.#burst - 1);
    const leaving = this.#leaving;
    this.#leaving = true;
    try {
      this.#outlet.next(value);
    } finally {
      this.#leaving = leaving;
    }
    if (this.#inside === 0) for (const feeders of this.#intakes.values()) feeders.clear();
  }

  #setInside(count: number): void {
    this.#inside = count;
    this.#outlet.valve.workload?.note(this, count > 0 && !this.#outlet.closed);
  }

  #awaitTurn(): void {
    this.#nextTurn ??= asyncScheduler.schedule(() => this.#endBurst());
  }

  #endBurst(): void {
    this.#nextTurn?.unsubscribe();
    this.#nextTurn = undefined;
    this.#burst = 0;
    this.#carry();
  }

  #carry(): void {
    for (const [holds, feeders] of this.#intakes) {
      if (this.#outlet.held) for (const valve of feeders) holds.add(valve);
      else if (!this.#leaving) holds.release();
      else if (holds.holding) this.#awaitTurn();
    }
  }
}
