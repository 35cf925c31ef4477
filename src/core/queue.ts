const COMPACT_AFTER = 1024;

/** First in, first out, in constant time: `Array#shift` moves every element of a long array. */
export class Queue<T> {
  /** Only the queue itself changes this. */
  length = 0;
  #items: (T | undefined)[] = [];
  #head = 0;

  get first(): T | undefined {
    return this.#items[this.#head];
  }

  push(item: T): void {
    this.#items[this.#head + this.length++] = item;
  }

  /** Only for a queue that is not empty. */
  shift(): T {
    const item = this.#items[this.#head] as T;
    this.#items[this.#head++] = undefined;
    // A queue that never holds more than one item keeps its array, and so allocates nothing.
    if (--this.length === 0 && this.#items.length === 1) {
      this.#head = 0;
    } else if (this.length === 0 || (this.#head > COMPACT_AFTER && this.#head > this.length)) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }

  /** Takes back the latest `push`. */
  pop(): T | undefined {
    if (this.length === 0) return undefined;
    this.length--;
    return this.#items.pop();
  }

  clear(): void {
    this.#items = [];
    this.#head = this.length = 0;
  }
}
