// The one place where rpc overrides holds. A handler that holds the connection may be waiting for a reply, so:
//
// - A pending call always keeps the connection reading.
// - A stream can last for ever, so it does that only if it may have been opened by each handler that holds the
//   connection, as in `pushes.pipe(paced(() => remote.stream(…)))`. An `await` hides who opened it, so this goes by
//   time: the handler was at work already when the stream was opened.

import type { ReadQueue } from '../reading/read-queue.js';

/** A queue of messages whose consumer is full. */
export interface Held {
  /** The `now` at which the oldest work that its consumer may still be doing began. */
  readonly busySince: number;
}

export class Demand {
  /** The clock. It ticks when a stream is opened. */
  now = 0;
  readonly held = new Set<Held>();
  /** When each pending stream was opened. */
  readonly #streams = new Map<object, number>();
  #newestStream = 0;
  #calls = 0;
  #reads: ReadQueue | undefined;
  #toTheEnd = false;
  #overriding = false;

  /** Counts a call or a stream until it is removed. Neither takes effect before `update`. */
  add(call: { last?: unknown }): void {
    if (!call.last) {
      this.#calls++;
      return;
    }
    this.#newestStream = ++this.now;
    this.#streams.set(call, this.now);
  }

  remove(call: { last?: unknown }): void {
    if (!call.last) {
      this.#calls--;
      return;
    }
    const wasNewest = this.#streams.get(call) === this.#newestStream;
    this.#streams.delete(call);
    if (!wasNewest) return;
    this.#newestStream = 0;
    for (const opened of this.#streams.values()) this.#newestStream = opened;
  }

  attach(reads: ReadQueue): void {
    this.#reads = reads;
  }

  detach(): void {
    const reads = this.#overriding ? this.#reads : undefined;
    this.#reads = undefined;
    this.#overriding = this.#toTheEnd = false;
    reads?.awaitReply(-1);
  }

  /** Overrides holds for what is left of this connection. */
  readToTheEnd(): void {
    this.#toTheEnd = true;
    this.update();
  }

  update(): void {
    const overriding = this.#calls > 0 || this.#toTheEnd || this.#streamIsAwaited();
    if (overriding === this.#overriding || !this.#reads) return;
    this.#overriding = overriding;
    this.#reads.awaitReply(overriding ? 1 : -1);
  }

  #streamIsAwaited(): boolean {
    if (this.held.size === 0) return false;
    for (const { busySince } of this.held) if (busySince >= this.#newestStream) return false;
    return true;
  }
}
