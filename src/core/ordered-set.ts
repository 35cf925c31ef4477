/** A first-in, first-out set. With one member, which is the usual case, it allocates nothing. */
export class OrderedSet<T extends object> {
  /** The oldest member. Only the set itself changes this. */
  first: T | undefined = undefined;
  #others: Set<T> | undefined;
  /** A fresh iterator would step over every deleted entry again. This one is never run to its end, so it stays live. */
  #cursor: Iterator<T> | undefined;

  /** Returns whether it is new. */
  add(item: T): boolean {
    if (!this.first) {
      this.first = item;
      return true;
    }
    if (item === this.first || this.#others?.has(item)) return false;
    this.#others ??= new Set();
    this.#others.add(item);
    return true;
  }

  /** Returns whether it was there. */
  delete(item: T): boolean {
    const others = this.#others;
    if (item === this.first) {
      this.#cursor ??= others?.values();
      this.first = this.#cursor?.next().value;
      others?.delete(this.first as T);
    } else if (!others?.delete(item)) {
      return false;
    }
    if (others?.size === 0) this.#others = this.#cursor = undefined;
    return true;
  }

  /** A copy, oldest first. */
  toArray(): T[] {
    return this.first ? [this.first, ...(this.#others ?? [])] : [];
  }
}
