import type { SchedulerLike } from 'rxjs';

/** Enough for any program that tries a few things in turn, and few enough for the stack. */
const FRUITLESS_ATTEMPTS = 200;

/**
 * Keeps `retry()` or `repeat()` on a spent connection from freezing the process. When attempt after attempt ends with
 * no byte read, each further ending waits for a turn of the event loop.
 */
export class Brake {
  readonly #scheduler: SchedulerLike;
  #offset = -1;
  #fruitless = 0;
  #attempted = false;

  constructor(scheduler: SchedulerLike) {
    this.#scheduler = scheduler;
  }

  /** Many operations that one failure ends are no loop; only those that start after an ending count. */
  attempt(): void {
    this.#attempted = true;
  }

  /** `offset` is how far the stream has been read. */
  end(offset: number, tell: () => void): void {
    if (offset !== this.#offset) this.#fruitless = 0;
    else if (this.#attempted) this.#fruitless++;
    this.#offset = offset;
    this.#attempted = false;
    if (this.#fruitless < FRUITLESS_ATTEMPTS) tell();
    else this.#scheduler.schedule(tell);
  }
}
