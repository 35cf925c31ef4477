import type { Subscription } from 'rxjs';
import type { Failure } from '../core/callbacks.js';
import { WireError } from '../core/wire-error.js';
import { IdleTimer, LONGEST_DELAY } from '../flow/idle-timer.js';
import { DEFAULT_LINGER, type Settings } from './options.js';

const SILENCE_MS = 1000;
const LONGEST_WAIT_MS = 5000;
/** What a peer takes in one read. More than this may still lie in its system's buffer, which a reset empties. */
const ONE_READ = 65_536;

/**
 * The timers of a graceful close: first for the flush, then for the peer's end. Input that meets a closed socket resets
 * it, and the peer then loses what it has not read yet. So the wait depends on what we wrote after our last read:
 *
 * ```text
 * unanswered                         silence   in all
 * nothing, or a little               1 s       5 s
 * a little, and the peer answers     5 s       5 s
 * more than one read: an upload      linger    twice that, and then it fails
 * ```
 */
export class CloseTimers {
  #timer: IdleTimer;
  #cap: Subscription | undefined;
  #unanswered = 0;
  #peerTalks: boolean;
  readonly #settings: Settings;
  readonly #finish: (failure?: Failure) => void;

  /** `peerTalks`: there is input that we will not read. */
  constructor(settings: Settings, peerTalks: boolean, finish: (failure?: Failure) => void) {
    this.#settings = settings;
    this.#peerTalks = peerTalks;
    this.#finish = finish;
    const message = `While closing, the peer took none of the unsent data for ${settings.linger} ms (linger)`;
    this.#timer = new IdleTimer(settings.linger, () => this.#fail(message), settings.scheduler);
  }

  /** Whether a reset now would mean that the peer lost data. */
  get uploading(): boolean {
    return this.#unanswered > ONE_READ;
  }

  afterWriting(): void {
    if (!this.#cap) this.#timer.touch();
  }

  afterInput(): void {
    this.#peerTalks = true;
    if (this.#cap) this.#awaitSilence();
  }

  /** The flush is over. */
  awaitPeer(unanswered: number): void {
    this.#unanswered = unanswered;
    const most = this.uploading ? 2 * this.#silence : LONGEST_WAIT_MS;
    const message = `The peer was still sending ${most} ms after our end, and may not have read all we wrote (linger)`;
    const giveUp = (): void => (this.uploading ? this.#fail(message) : this.#finish());
    this.#awaitSilence();
    this.#cap = this.#settings.scheduler.schedule(giveUp, Math.min(most, LONGEST_DELAY));
  }

  stop(): void {
    this.#timer.stop();
    this.#cap?.unsubscribe();
  }

  get #silence(): number {
    const { linger } = this.#settings;
    if (this.uploading) return linger > 0 && linger < Infinity ? Math.max(linger, LONGEST_WAIT_MS) : DEFAULT_LINGER;
    return this.#unanswered > 0 && this.#peerTalks ? LONGEST_WAIT_MS : SILENCE_MS;
  }

  #awaitSilence(): void {
    this.#timer.stop();
    this.#timer = new IdleTimer(this.#silence, () => this.#finish(), this.#settings.scheduler);
  }

  #fail(message: string): void {
    this.#finish({ error: new WireError('ETIMEDOUT', message) });
  }
}
