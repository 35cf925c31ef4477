const COMPACT_AFTER = 1024;

/** First in, first out, in constant time: `Array#shift` moves every element of a long array. */
export class Queue<T> {
  #items: (T | undefined)[] = [];
  #head = 0;

  get length(): number {
    return this.#items.length - this.#head;
  }

  get first(): T | undefined {
    return this.#items[this.#head];
  }

  push(item: T): void {
    this.#items.push(item);
  }

  /** Only for a queue that is not empty. */
  shift(): T {
    const item = this.#items[this.#head] as T;
    this.#items[this.#head++] = undefined;
    if (this.#head === this.#items.length) {
      this.clear();
    } else if (this.#head > COMPACT_AFTER && this.#head * 2 > this.#items.length) {
      this.#items = this.#items.slice(this.#head);
      this.#head = 0;
    }
    return item;
  }

  /** Takes back the latest `push`. */
  pop(): T | undefined {
    return this.length > 0 ? this.#items.pop() : undefined;
  }

  clear(): void {
    this.#items = [];
    this.#head = 0;
  }
}
