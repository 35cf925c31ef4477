/** A first-in, first-out set. With one member, which is the usual case, it allocates nothing. */
export class OrderedSet<T extends object> {
  #oldest: T | undefined;
  #others: Set<T> | undefined;
  /** A fresh iterator would step over every deleted entry again. This one is never run to its end, so it stays live. */
  #cursor: Iterator<T> | undefined;

  get first(): T | undefined {
    return this.#oldest;
  }

  /** Returns whether it is new. */
  add(item: T): boolean {
    if (!this.#oldest) {
      this.#oldest = item;
      return true;
    }
    if (item === this.#oldest || this.#others?.has(item)) return false;
    this.#others ??= new Set();
    this.#others.add(item);
    return true;
  }

  /** Returns whether it was there. */
  delete(item: T): boolean {
    const others = this.#others;
    if (item === this.#oldest) {
      this.#cursor ??= others?.values();
      this.#oldest = this.#cursor?.next().value;
      others?.delete(this.#oldest as T);
    } else if (!others?.delete(item)) {
      return false;
    }
    if (others?.size === 0) this.#others = this.#cursor = undefined;
    return true;
  }

  /** A copy, oldest first. */
  toArray(): T[] {
    return this.#oldest ? [this.#oldest, ...(this.#others ?? [])] : [];
  }
}
