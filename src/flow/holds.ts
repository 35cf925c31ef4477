import type { Observable } from 'rxjs';
import { currentValve } from './current-valve.js';
import { valvesOf } from './named-source.js';
import type { Valve } from './valve.js';

/** The holds that one consumer has taken, at most one on each valve. */
export class Holds {
  // Nearly always there is one valve, taken and released for every value, so it needs no set.
  #first: Valve | undefined;
  #others: Set<Valve> | undefined;
  #releasing = false;
  readonly #source: Observable<unknown> | undefined;
  readonly #own: Valve | undefined;

  /** `own` is the consumer's own valve, which is current when its output is fed back in, and must never be held. */
  constructor(source?: Observable<unknown>, own?: Valve) {
    this.#source = source;
    this.#own = own;
  }

  /** Holds the source of the value that is being emitted, and the named source. */
  take(): void {
    this.add(currentValve());
    if (this.#source) for (const valve of valvesOf(this.#source) ?? []) this.add(valve);
  }

  add(valve: Valve | undefined): void {
    if (valve === undefined || valve === this.#own || valve === this.#first || this.#others?.has(valve)) return;
    if (this.#first === undefined) {
      this.#first = valve;
    } else {
      this.#others ??= new Set();
      this.#others.add(valve);
    }
    valve.hold();
  }

  /**
   * Releases the valves, longest held first, for as long as `hasRoom`. A released source emits at once and may fill
   * the consumer again; it then goes to the back, so that sources take turns.
   */
  release(hasRoom: () => boolean): void {
    if (this.#releasing) return;
    this.#releasing = true;
    try {
      while (this.#first !== undefined && hasRoom()) this.#releaseFirst(this.#first);
    } finally {
      this.#releasing = false;
    }
  }

  /** For teardown. Unsubscribe from the source first, or it emits to nobody. */
  releaseAll(): void {
    while (this.#first !== undefined) this.#releaseFirst(this.#first);
  }

  #releaseFirst(valve: Valve): void {
    this.#first = this.#others?.values().next().value;
    if (this.#first) this.#others?.delete(this.#first);
    valve.release();
  }
}
