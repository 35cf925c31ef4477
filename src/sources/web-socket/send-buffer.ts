// Invariant: there is at most one wait, as the write queue waits for each write or end in turn.

import type { Subscription } from 'rxjs';
import type { Settings } from '../../connection/options.js';
import { OPEN, type WebSocketLike } from './web-socket-like.js';

const LONGEST_POLL_MS = 64;
/** A browser runs the timers of a page or frame that is out of sight once a second. */
const THROTTLED_MS = 750;
/** Enough to keep a link busy from one such poll to the next. */
const THROTTLED_ROOM = 16_777_216;

interface Wait {
  readonly limit: () => number;
  readonly onRoom: () => void;
  /** What the socket held when last asked. */
  buffered: number;
  /** The peer began to close before the wait was over. */
  overtaken?: boolean;
  poll?: Subscription;
}

/** Waits for a WebSocket to send what it has taken. It has no drain event, so its `bufferedAmount` must be polled. */
export class SendBuffer {
  /** Hears that bytes have left during a wait. */
  onProgress: (() => void) | undefined;
  readonly #socket: WebSocketLike;
  readonly #settings: Settings;
  #wait: Wait | undefined;
  /** The last poll came so late that the socket had run dry. */
  #starved = false;

  constructor(socket: WebSocketLike, settings: Settings) {
    this.#socket = socket;
    this.#settings = settings;
  }

  /** How much the socket may hold and still count as having sent it, where timers are prompt. */
  get usualRoom(): number {
    return Math.min(this.#settings.highWaterMark, this.#settings.maxWriteBuffer);
  }

  /** Calls back when the socket may be given more. Returns whether there was no need to wait. */
  whenRoom(onRoom: () => void): boolean {
    return this.#whenAtMost(() => this.#room(), onRoom);
  }

  whenEmpty(onEmpty: () => void): void {
    this.#whenAtMost(() => 0, onEmpty);
  }

  /** Ends the wait if it is over, without waiting for the next poll. */
  check(): void {
    const wait = this.#wait;
    if (!wait || this.#socket.bufferedAmount > wait.limit()) return;
    this.stop();
    wait.onRoom();
  }

  /** A browser keeps counting what it could not send. Other sockets forget it, so the last poll must answer for them. */
  unsentAtClose(wasClean: boolean): number {
    const left = this.#socket.bufferedAmount;
    const wait = this.#wait;
    return left === 0 && wait && (wait.overtaken || !wasClean) ? wait.buffered : left;
  }

  stop(): void {
    this.#wait?.poll?.unsubscribe();
    this.#wait = undefined;
  }

  #room(): number {
    const hidden = (globalThis as { document?: { visibilityState?: string } }).document?.visibilityState === 'hidden';
    if (!hidden && !this.#starved) return this.usualRoom;
    return Math.max(this.usualRoom, Math.min(THROTTLED_ROOM, this.#settings.maxWriteBuffer));
  }

  #whenAtMost(limit: () => number, onRoom: () => void): boolean {
    const buffered = this.#socket.bufferedAmount;
    if (buffered <= limit()) {
      onRoom();
      return true;
    }
    this.#wait = { limit, onRoom, buffered };
    this.#pollAfter(1, this.#wait);
    return false;
  }

  #pollAfter(delay: number, wait: Wait): void {
    const { scheduler } = this.#settings;
    const due = scheduler.now() + delay;
    wait.poll = scheduler.schedule(() => {
      wait.poll?.unsubscribe();
      const buffered = this.#socket.bufferedAmount;
      const moving = buffered < wait.buffered;
      wait.buffered = buffered;
      wait.overtaken = this.#socket.readyState !== OPEN;
      this.#starved = scheduler.now() - due >= THROTTLED_MS && (this.#starved || buffered === 0);
      this.check();
      if (this.#wait !== wait) return;
      this.#pollAfter(moving ? 1 : Math.min(2 * delay, LONGEST_POLL_MS), wait);
      if (moving) this.onProgress?.();
    }, delay);
  }
}
