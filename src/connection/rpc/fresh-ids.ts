import { OrderedSet } from '../../core/ordered-set.js';

interface Owner {
  freshId: number;
}

/** The fresh ids of one connection. They run from 1 to `max` and round again, passing over those in use. */
export class FreshIds {
  readonly #max: number;
  readonly #inUse = new Set<number>();
  /** Cancelled calls, whose replies may still come. */
  readonly #cancelled = new OrderedSet<Owner>();
  #last: number;

  /** A client goes on from the `last` of its previous connection: a broker can bring an old reply to the new one. */
  constructor(max: number, last: number) {
    this.#max = max;
    this.#last = last;
  }

  get last(): number {
    return this.#last;
  }

  get available(): boolean {
    return this.#inUse.size < this.#max || this.#cancelled.first !== undefined;
  }

  /** Only while one is `available`. It stays in use until `owner`, if there is one, is released. */
  take(owner?: Owner): number {
    if (this.#max === Infinity) return ++this.#last;
    if (this.#inUse.size === this.#max) this.release(this.#cancelled.first as Owner);
    do this.#last = (this.#last % this.#max) + 1;
    while (this.#inUse.has(this.#last));
    if (owner) {
      owner.freshId = this.#last;
      this.#inUse.add(this.#last);
    }
    return this.#last;
  }

  /** Lets its id be taken when no other is free. */
  abandon(owner: Owner): void {
    if (owner.freshId !== 0) this.#cancelled.add(owner);
  }

  release(owner: Owner): void {
    if (owner.freshId === 0) return;
    this.#inUse.delete(owner.freshId);
    this.#cancelled.delete(owner);
    owner.freshId = 0;
  }
}
