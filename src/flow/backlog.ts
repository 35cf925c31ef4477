import { Queue } from '../core/queue.js';

interface BacklogOutput<T> {
  /** Whether a value may go out now. */
  isOpen(): boolean;
  next(value: T): void;
  /** Runs after each attempt to empty the backlog. */
  afterFlush?(): void;
}

/** Values that wait for an output to open, and the ending that waits behind them. */
export class Backlog<T> {
  readonly #queue = new Queue<T>();
  readonly #output: BacklogOutput<T>;
  #ending: (() => void) | undefined;
  #flushing = false;

  constructor(output: BacklogOutput<T>) {
    this.#output = output;
  }

  get length(): number {
    return this.#queue.length;
  }

  push(value: T): void {
    if (this.#flushing || this.#queue.length > 0 || !this.#output.isOpen()) {
      this.#queue.push(value);
    } else {
      this.#flushing = true;
      try {
        this.#output.next(value);
      } finally {
        this.#flushing = false;
      }
    }
    this.flush();
  }

  /** Removes the value that has waited longest. */
  shift(): T {
    return this.#queue.shift();
  }

  /** Removes the latest value that waits. */
  pop(): T {
    return this.#queue.pop() as T;
  }

  /** `ending` runs whenever a flush leaves nothing waiting. */
  end(ending: () => void): void {
    this.#ending ??= ending;
    this.flush();
  }

  flush(): void {
    if (this.#flushing) return;
    this.#flushing = true;
    try {
      while (this.#queue.length > 0 && this.#output.isOpen()) this.#output.next(this.#queue.shift());
    } finally {
      this.#flushing = false;
    }
    if (this.#queue.length === 0) this.#ending?.();
    this.#output.afterFlush?.();
  }
}
