// Invariant: messages reach the write queue in the order of the outbox, except that a notice passes calls which wait
// for a slot or an id. User code runs in `#make` and in each write, and may cancel a call or end everything, so each
// round of the loop does one thing and then looks again.

import { Queue } from '../../core/queue.js';
import type { WriteQueue } from '../writing/write-queue.js';
import type { Call, Draft, Notice, Outgoing } from './call.js';
import type { FreshIds } from './fresh-ids.js';
import type { InFlight } from './in-flight.js';
import type { Outbox } from './outbox.js';
import type { RpcSettings } from './settings.js';

export interface SenderOwner<T, Written> {
  readonly settings: RpcSettings<T, Written>;
  readonly outbox: Outbox<T, Written>;
  /** Another connection may follow, so what this one can no longer take goes on waiting. */
  readonly lasting: boolean;
  /** Fails a call that cannot be sent. */
  refuse(call: Call<T, Written>, error: unknown): void;
}

/** Moves messages from the outbox to one connection, as slots, ids and room in the write queue come free. */
export class Sender<T, Written> {
  /** Notices that go before anything in the outbox. */
  readonly urgent = new Queue<Notice<Written>>();
  readonly #owner: SenderOwner<T, Written>;
  readonly #writes: WriteQueue;
  readonly #inFlight: InFlight<T, Written>;
  readonly #ids: FreshIds;
  #sending = false;
  #stopped = false;
  #stopWaitingForRoom: (() => void) | undefined;

  constructor(owner: SenderOwner<T, Written>, writes: WriteQueue, inFlight: InFlight<T, Written>, ids: FreshIds) {
    this.#owner = owner;
    this.#writes = writes;
    this.#inFlight = inFlight;
    this.#ids = ids;
  }

  get working(): boolean {
    return !this.#stopped && !(this.#owner.lasting && this.#writes.refusal);
  }

  sendWaiting(): void {
    if (this.#sending) return;
    this.#sending = true;
    while (this.working && this.#step());
    this.#sending = false;
  }

  /** Writes a message unless it has to queue, and returns whether it did. It throws what the write queue does. */
  sendNow(data: Uint8Array | string): boolean {
    const behindOthers = this.#sending || this.#stopWaitingForRoom || this.#owner.outbox.notices.length > 0;
    if (behindOthers || !this.working || this.#writes.mustWait(data)) return false;
    this.#writes.push(data);
    return true;
  }

  stop(): void {
    this.#stopped = true;
    this.#stopWaitingForRoom?.();
    this.#stopWaitingForRoom = undefined;
  }

  /** Returns whether there may be more to send now. */
  #step(): boolean {
    if (this.urgent.length > 0) return this.#stepNotice(this.urgent);
    const { outbox, settings } = this.#owner;
    const notice = outbox.notices.first;
    const call = outbox.callsWaiting > 0 && this.#inFlight.size < settings.maxInFlight ? outbox.firstCall : undefined;
    if (call && !this.#lacksId(call) && !(notice && notice.serial < call.serial)) return this.#stepCall(call);
    return notice !== undefined && this.#stepNotice(outbox.notices);
  }

  #stepCall(call: Call<T, Written>): boolean {
    try {
      if (call.data === undefined) this.#makeCall(call);
      else if (this.#mustWait(call.data)) return false;
      else this.#sendCall(call, call.data);
    } catch (error) {
      if (call.done) return true;
      if (call.sent) this.#inFlight.retract(call);
      this.#ids.release(call);
      this.#owner.refuse(call, error);
    }
    return true;
  }

  #makeCall(call: Call<T, Written>): void {
    const message = this.#make(call.draft, call);
    const data = this.#owner.settings.codec.encode(message);
    if (this.#stopped) return;
    call.message = message;
    call.data = data;
  }

  #sendCall(call: Call<T, Written>, data: Uint8Array | string): void {
    // It may be in flight for long, and only its message is needed again.
    call.data = '';
    // The call is noted first, because a transport may answer from inside the write.
    this.#inFlight.add(call);
    call.sent = true;
    this.#owner.outbox.afterCallLeft();
    this.#writes.push(data);
  }

  #stepNotice(queue: Queue<Notice<Written>>): boolean {
    const notice = queue.first as Notice<Written>;
    const { data } = notice;
    if (data === undefined ? this.#lacksId(notice) : this.#mustWait(data)) return false;
    try {
      if (data === undefined) {
        notice.data = this.#owner.settings.codec.encode(this.#make(notice.draft as Draft<Written>));
      } else {
        queue.shift();
        if (!this.#writes.refusal) this.#writes.push(data);
      }
    } catch (error) {
      if (queue.first === notice) queue.shift();
      notice.reject(error);
    }
    return true;
  }

  #lacksId({ data, draft }: Outgoing<Written>): boolean {
    return data === undefined && typeof draft === 'function' && !this.#ids.available;
  }

  #make(draft: Draft<Written>, call?: Call<T, Written>): Written {
    return typeof draft === 'function' ? (draft as (id: number) => Written)(this.#ids.take(call)) : draft;
  }

  /** If `data` would pass `maxWriteBuffer`, has sending go on once the write queue is empty. */
  #mustWait(data: Uint8Array | string): boolean {
    if (!this.#writes.mustWait(data)) return false;
    const goOn = (): void => {
      this.#stopWaitingForRoom = undefined;
      this.sendWaiting();
    };
    this.#stopWaitingForRoom ??= this.#writes.whenFlushed(goOn, goOn);
    return true;
  }
}
