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

  /** Puts calls in front of all that waits. */
  addFirst(calls: Call<T, Written>[]): void {
    if (calls.length === 0) return;
    const behind = this.#calls;
    this.#calls = new Queue();
    for (const call of calls) this.#calls.push(call);
    while (behind.length > 0) this.#calls.push(behind.shift());
    this.callsWaiting += calls.length;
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

  /** Forgets the notices of a connection that is lost, and its ids. Returns the calls that were for it alone. */
  forgetConnection(): Call<T, Written>[] {
    const fleeting: Call<T, Written>[] = [];
    this.notices = keep(this.notices, (notice) => !notice.fleeting);
    this.#calls = keep(this.#calls, (call) => {
      call.data = undefined;
      call.freshId = 0;
      if (call.fleeting && waits(call)) fleeting.push(call);
      return !call.fleeting;
    });
    return fleeting;
  }

  takeCalls(): Call<T, Written>[] {
    const calls = this.#calls;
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
