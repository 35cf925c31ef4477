import type { Failure } from '../core/callbacks.js';

interface Waiter {
  resolve(): void;
  reject(error: unknown): void;
}

/** Callbacks that wait for one event. Unlike reactions on a promise they can leave, so a long wait leaks nothing. */
export class Waiters {
  readonly #waiters = new Set<Waiter>();

  /** Returns what removes the waiter. */
  add(resolve: () => void, reject: (error: unknown) => void): () => void {
    const waiter = { resolve, reject };
    this.#waiters.add(waiter);
    return () => this.#waiters.delete(waiter);
  }

  /** Settles those that wait now; one that a callback adds waits for the next time. */
  settle(failure: Failure | undefined): void {
    if (this.#waiters.size === 0) return;
    for (const waiter of [...this.#waiters]) {
      if (!this.#waiters.delete(waiter)) continue;
      if (failure) waiter.reject(failure.error);
      else waiter.resolve();
    }
  }
}
