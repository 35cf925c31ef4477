import type { Subscription } from 'rxjs';
import type { Failure } from '../core/callbacks.js';
import { WireError } from '../core/wire-error.js';
import { IdleTimer } from '../flow/idle-timer.js';
import type { Settings } from './options.js';

const SILENCE_MS = 1000;
const LONGEST_WAIT_MS = 5000;

/**
 * The timers of a graceful close: first for the flush, then for the peer's end. Closing a socket on unread input
 * resets it, and the peer then loses what it has not read yet, so a peer that is still talking gets time to stop.
 */
export class CloseTimers {
  #timer: IdleTimer;
  #cap: Subscription | undefined;
  readonly #settings: Settings;
  readonly #finish: (failure?: Failure) => void;

  constructor(settings: Settings, finish: (failure?: Failure) => void) {
    this.#settings = settings;
    this.#finish = finish;
    const message = `While closing, the peer took none of the unsent data for ${settings.linger} ms (linger)`;
    const giveUp = (): void => finish({ error: new WireError('ETIMEDOUT', message) });
    this.#timer = new IdleTimer(settings.linger, giveUp, settings.scheduler);
  }

  touch(): void {
    this.#timer.touch();
  }

  awaitPeer(): void {
    const { scheduler } = this.#settings;
    this.#timer.stop();
    this.#timer = new IdleTimer(SILENCE_MS, () => this.#finish(), scheduler);
    this.#cap = scheduler.schedule(() => this.#finish(), LONGEST_WAIT_MS);
  }

  stop(): void {
    this.#timer.stop();
    this.#cap?.unsubscribe();
  }
}
