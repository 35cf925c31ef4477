import type { Subscription } from 'rxjs';
import type { Endpoint } from '../../connection/endpoint.js';
import { Workload } from '../../flow/workload.js';

/** Calls back once the peer has ended, its input has been read, and no operator of the session has work pending. */
export class QuietWatch {
  readonly workload = new Workload(() => this.#check());
  readonly #endpoint: Endpoint;
  readonly #onQuiet: () => void;
  #secondLook: Subscription | undefined;
  #stopped = false;

  constructor(endpoint: Endpoint, onQuiet: () => void) {
    this.#endpoint = endpoint;
    this.#onQuiet = onQuiet;
    endpoint.reads.valve.workload = this.workload;
    endpoint.onReading = () => this.#check();
    this.#check();
  }

  stop(): void {
    this.#stopped = true;
    this.#secondLook?.unsubscribe();
  }

  get #quiet(): boolean {
    return !this.#stopped && this.#endpoint.spent && this.workload.quiet;
  }

  /** A value may be on its way from one operator to the next, or to an `await`, so it looks again a turn later. */
  #check(): void {
    if (this.#secondLook || !this.#quiet) return;
    this.#secondLook = this.#endpoint.settings.scheduler.schedule(() => {
      this.#secondLook?.unsubscribe();
      this.#secondLook = undefined;
      if (this.#quiet) this.#onQuiet();
    });
  }
}
