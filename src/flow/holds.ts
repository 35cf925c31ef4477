import { currentValve } from './call-stack.js';
import type { Valve } from './valve.js';

const NONE: Valve[] = [];

/** The holds that one consumer has taken, at most one on each valve. */
export class Holds {
  #valves: Set<Valve> | undefined;
  #releasing = false;
  readonly #named: Iterable<Valve>;
  readonly #own: Valve | undefined;

  /** `own` is the consumer's own valve, which is current when its output is fed back in, and must never be held. */
  constructor(named: Iterable<Valve> = NONE, own?: Valve) {
    this.#named = named;
    this.#own = own;
  }

  /** Holds the source of the value that is being emitted, and the named source. */
  take(): void {
    this.add(currentValve());
    for (const valve of this.#named) this.add(valve);
  }

  add(valve: Valve | undefined): void {
    if (valve === undefined || valve === this.#own || this.#valves?.has(valve)) return;
    this.#valves ??= new Set();
    this.#valves.add(valve);
    valve.hold();
  }

  /**
   * Releases the valves, longest held first, for as long as `hasRoom`. A released source emits at once and may fill
   * the consumer again; it then goes to the back, so that sources take turns.
   */
  release(hasRoom: () => boolean): void {
    if (this.#releasing || !this.#valves?.size) return;
    this.#releasing = true;
    try {
      this.#releaseWhile(hasRoom);
    } finally {
      this.#releasing = false;
    }
  }

  /** For teardown. Unsubscribe from the source first, or it emits to nobody. */
  releaseAll(): void {
    this.#releaseWhile(() => true);
  }

  #releaseWhile(hasRoom: () => boolean): void {
    for (const valve of this.#valves ?? NONE) {
      if (!hasRoom()) return;
      this.#valves?.delete(valve);
      valve.release();
    }
  }
}
