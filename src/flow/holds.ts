// Invariant: every hold belongs to one subscription to a source. It is released, longest held first, when the consumer
// has room, and at the latest when that subscription ends.
//
// One kind of hold lasts longer. In `outer.pipe(concatMap((x) => of(x).pipe(lines())), paced(slow))`, `lines` is
// subscribed to inside an emission of `outer`, and its source is over at once. It then keeps `outer`, the enclosing
// valve, held: while it is full itself and, after its own end, while `paced` still holds its output.

import type { Observable, Observer } from 'rxjs';
import { OrderedSet } from '../core/ordered-set.js';
import { ambient, currentValve, type Lifetime, swapValve, type WorkReport } from './call-stack.js';
import { subscribeFor } from './subscribe-for.js';
import type { Turns } from './turns.js';
import type { Holder, Valve } from './valve.js';

export interface Consumer extends Holder {
  /** Whether it can take another value. */
  hasRoom(): boolean;
  /** The valves of its `source` option. */
  readonly named?: Iterable<Valve>;
  /** Where it waits, if it shares its room with other subscriptions. */
  readonly turns?: Turns;
}

/** The holds that one subscription has taken, at most one on each valve. */
export class Holds {
  /** A copy, by which the valves know this subscription from others of the same consumer. */
  readonly #consumer: Consumer;
  readonly #valves = new OrderedSet<Valve>();
  #phase: 'subscribed' | 'source over' | 'over' = 'subscribed';
  #enclosing: Valve | undefined;
  #releasing = false;
  readonly #report: WorkReport | undefined;

  constructor(consumer: Consumer) {
    this.#consumer = { ...consumer };
    this.#report = ambient.startReport?.(this.#consumer, this);
  }

  get holding(): boolean {
    return !!this.#valves.first;
  }

  /** Subscribes an operator to its source, for as long as `owner`, the operator's own subscription, lives. */
  subscribe<T>(owner: Lifetime, source: Observable<T>, observer: Observer<T>): void {
    const { output } = this.#consumer;
    if (output) this.#enclosing = output.enclosing = currentValve();
    this.follow(owner, source, observer);
    if (this.#phase !== 'subscribed' && !this.#hasRoom()) this.add(this.#enclosing);
    owner.add(this);
  }

  /** Holds the source of each value that leaves the consumer full. Once `source` is over, `owner` keeps nothing. */
  follow<T>(owner: Lifetime, source: Observable<T>, { next, error, complete }: Observer<T>): void {
    const { named } = this.#consumer;
    const onValue = (value: T): void => {
      next(value);
      if (this.#hasRoom()) return;
      this.add(currentValve());
      if (named) for (const valve of named) this.add(valve);
    };
    const subscribed = this.#report?.findSession();
    subscribeFor(owner, source, { next: onValue, error, complete }, () => this.#leaveSource());
    subscribed?.();
  }

  add(valve: Valve | undefined): void {
    // Its own output is current when that is fed back in.
    if (!valve || valve === this.#consumer.output) return;
    if (this.#phase !== 'subscribed' && !this.#leadsOut(valve)) return;
    if (!this.#valves.add(valve)) return;
    this.#consumer.turns?.join(this);
    this.#report?.note();
    valve.hold(this.#consumer);
  }

  /**
   * Call this when the consumer may have room again. A released source emits at once and may fill the consumer; it
   * then goes to the back, so that sources take turns. `evenIfFull` gives the first of them its turn in any case.
   */
  release(evenIfFull = false): void {
    if (this.#releasing || !this.holding) return;
    this.#releasing = true;
    // A released source may end, and what is subscribed to then is not enclosed by whatever happens to be emitting.
    const outer = swapValve(undefined);
    try {
      if (evenIfFull) this.#letGo(this.#valves.first as Valve);
      while (this.holding && this.#hasRoom()) this.#letGo(this.#valves.first as Valve);
    } finally {
      swapValve(outer);
      this.#releasing = false;
    }
  }

  /** Tells the session, if it asks, whether the consumer has work pending. While it holds a source, it has. */
  setBusy(busy: boolean): void {
    this.#report?.note(busy);
  }

  /** The consumer is gone. Unsubscribe from the source first, or that emits to nobody. */
  unsubscribe(): void {
    this.#leaveSource();
    this.#phase = 'over';
    this.#report?.end();
    const { output } = this.#consumer;
    if (!output || !this.#enclosing) return;
    const leaveEnclosing = (): void => {
      if (output.inUse) return;
      this.#enclosing = output.enclosing = undefined;
      this.#keepOnlyEnclosing();
    };
    output.watch(leaveEnclosing);
    leaveEnclosing();
  }

  #hasRoom(): boolean {
    const consumer = this.#consumer;
    if (this.#phase === 'over') return !consumer.output?.inUse;
    return this.#phase === 'source over' && this.#enclosing?.interrupts ? !consumer.output?.held : consumer.hasRoom();
  }

  /** Whether it is the enclosing valve, or the output of an earlier operator of the same inner stream. */
  #leadsOut(valve: Valve): boolean {
    const enclosing = this.#enclosing;
    return !!enclosing && (valve === enclosing || valve.enclosing === enclosing);
  }

  #leaveSource(): void {
    if (this.#phase !== 'subscribed') return;
    this.#phase = 'source over';
    this.#keepOnlyEnclosing();
    this.release();
  }

  #keepOnlyEnclosing(): void {
    for (const valve of this.#valves.toArray()) if (!this.#leadsOut(valve)) this.#letGo(valve);
  }

  #letGo(valve: Valve): void {
    if (!this.#valves.delete(valve)) return;
    if (!this.holding) this.#consumer.turns?.leave(this);
    valve.release(this.#consumer);
    this.#report?.note();
  }
}
