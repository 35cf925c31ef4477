import { Queue } from '../../core/queue.js';
import type { Call, Notice } from './call.js';

/** What has not been sent. It can outlive a connection. Notices queue apart, so that they can pass calls that wait. */
export class Outbox<T, Written> {
  /** How many calls wait, those that are cancelled left out. */
  callsWaiting = 0;
  notices = new Queue<Notice<Written>>();
  #calls = new Queue<Call<T, Written>>();
  #serial = 0;

  get firstCall(): Call<T, Written> | undefined {
    const calls = this.#calls;
    while (calls.first && !waits(calls.first)) calls.shift();
    return calls.first;
  }

  addCall(call: Call<T, Written>): void {
    call.serial = ++this.#serial;
    this.#calls.push(call);
    this.callsWaiting++;
  }

  addNotice(notice: Notice<Written>): void {
    notice.serial = ++this.#serial;
    this.notices.push(notice);
  }

  /** Tells that a call has been marked as sent or done. Those that time out behind a silent peer must not pile up. */
  afterCallLeft(): void {
    this.callsWaiting--;
    if (this.firstCall && this.#calls.length > 2 * this.callsWaiting) this.#calls = keep(this.#calls, waits);
  }

  /** Forgets what belonged to a connection that is lost: its notices, and a message made with one of its ids. */
  forgetConnection(): void {
    this.notices = keep(this.notices, (notice) => !notice.fleeting);
    const call = this.firstCall;
    if (!call) return;
    call.data = undefined;
    call.freshId = 0;
  }

  /** Empties it, and returns the calls. */
  takeAll(): Call<T, Written>[] {
    const calls = this.#calls;
    this.notices.clear();
    this.callsWaiting = 0;
    return Array.from({ length: calls.length }, () => calls.shift()).filter(waits);
  }
}

function waits(call: { done: boolean; sent: boolean }): boolean {
  return !call.done && !call.sent;
}

function keep<T>(all: Queue<T>, test: (item: T) => boolean): Queue<T> {
  const kept = new Queue<T>();
  while (all.length > 0) {
    const item = all.shift();
    if (test(item)) kept.push(item);
  }
  return kept;
}
