import { OrderedSet } from '../core/ordered-set.js';

/** The holds of one subscription. */
interface Waiting {
  readonly holding: boolean;
  release(evenIfFull: boolean): void;
}

/** Subscriptions that wait for the same room: the writers of one connection, or the handlers of one `paced`. */
export class Turns {
  readonly #line = new OrderedSet<Waiting>();
  #calling = false;

  get waiting(): boolean {
    return this.#line.first !== undefined;
  }

  join(holds: Waiting): void {
    this.#line.add(holds);
  }

  leave(holds: Waiting): void {
    this.#line.delete(holds);
  }

  /** Gives turns, longest waiting first, for as long as `hasRoom`. */
  callWhile(hasRoom: () => boolean): void {
    if (this.#calling) return;
    this.#calling = true;
    try {
      while (this.waiting && hasRoom()) this.#call(this.#line.first as Waiting);
    } finally {
      this.#calling = false;
    }
  }

  /** Gives each a turn, room or not. The first gets most of the room, so it goes to the back for the next round. */
  callEach(hasRoom: () => boolean): void {
    if (this.#calling || !this.waiting) return;
    this.#calling = true;
    try {
      const round = this.#line.toArray();
      for (const holds of round) this.#call(holds);
      if (this.#line.delete(round[0])) this.join(round[0]);
    } finally {
      this.#calling = false;
    }
    this.callWhile(hasRoom);
  }

  #call(holds: Waiting): void {
    if (!this.#line.delete(holds)) return;
    holds.release(true);
    if (holds.holding) this.join(holds);
  }
}
