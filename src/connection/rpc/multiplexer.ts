import { type Observable, Subscription } from 'rxjs';
import { checkLimit } from '../../core/arguments.js';
import type { Failure } from '../../core/callbacks.js';
import type { Codec } from '../../core/codec.js';
import { Queue } from '../../core/queue.js';
import { WireError } from '../../core/wire-error.js';
import type { Single } from '../../deferred/single.js';
import { TaskSingle } from '../../deferred/single.js';
import { DEFAULT_MAX_QUEUE } from '../../flow/queue-options.js';
import type { Connection } from '../connection.js';
import { type Call, type Calls, CallsById, CallsInOrder } from './calls.js';
import { Pushes } from './pushes.js';

import type { Rpc, RpcOptions } from './types.js';

interface Made<Written> {
  readonly message: Written;
  data: Uint8Array | string;
}

interface OutgoingCall<T, Written> extends Call<T> {
  readonly make: Written | ((id: number) => Written);
  /** Set at its turn, after which it may still wait for room in the write queue. */
  made?: Made<Written>;
  sent?: boolean;
}

/** Sends calls as slots come free, and sorts what arrives into replies and pushed messages. */
export class Multiplexer<T, Written> implements Rpc<T, Written> {
  readonly #connection: Connection;
  readonly #codec: Codec<T, Written>;
  readonly #options: RpcOptions<T, Written>;
  readonly #maxInFlight: number;
  readonly #maxQueue: number;
  readonly #inFlight: Calls<T, Written>;
  #unsent = new Queue<OutgoingCall<T, Written>>();
  /** How many of the unsent are not cancelled. */
  #waiting = 0;
  /** The messages that tell of cancelled calls, while they wait for room in the write queue. */
  readonly #cancels = new Queue<Uint8Array | string>();
  readonly #pushes: Pushes<T>;
  readonly #reader = new Subscription();
  #lastId = 0;
  /** Where in the stream the last message ended. */
  #readTo: number;
  #sending = false;
  #stopWaitingForRoom: (() => void) | undefined;
  #awaiting = false;
  #ended: Failure | undefined;

  constructor(connection: Connection, codec: Codec<T, Written>, options: RpcOptions<T, Written>) {
    this.#connection = connection;
    this.#codec = codec;
    this.#readTo = connection.endpoint.reads.buffer.offset;
    this.#options = options;
    this.#maxInFlight = checkLimit('maxInFlight', options.maxInFlight ?? 1024, 1);
    this.#maxQueue = checkLimit('maxQueue', options.maxQueue ?? DEFAULT_MAX_QUEUE);
    this.#inFlight = options.id ? new CallsById(options.id) : new CallsInOrder();
    const { reads } = connection.endpoint;
    this.#pushes = new Pushes(reads);
    this.#pushes.read(this.#reader, connection.readLink.frames(codec), {
      next: (message) => this.#receive(message),
      error: (error) => this.#end(error, true),
      complete: () =>
        this.#end(reads.evicted ?? new WireError('EPIPE', 'The input ended before the reply to the call'), false),
    });
  }

  get pushes(): Observable<T> {
    return this.#pushes.stream;
  }

  call(make: Written | ((id: number) => Written)): Single<T> {
    return new TaskSingle((resolve, reject) => {
      const ended = this.#ended;
      if (ended) return void this.#connection.endpoint.reads.turnAway(() => reject(ended.error));
      if (this.#inFlight.size + this.#waiting >= this.#maxInFlight + this.#maxQueue) {
        return void reject(new WireError('ENOSPC', `${this.#maxQueue} calls are waiting already (maxQueue)`));
      }
      const call: OutgoingCall<T, Written> = { make, resolve, reject, done: false };
      this.#unsent.push(call);
      this.#waiting++;
      this.#sendWaiting();
      return () => this.#cancel(call);
    });
  }

  unsubscribe(): void {
    this.#end(new WireError('ECANCELED', 'The rpc was unsubscribed'), false);
  }

  #sendWaiting(): void {
    if (this.#sending) return;
    this.#sending = true;
    while (!this.#ended && this.#sendNext());
    this.#sending = false;
    this.#updateOverride();
  }

  /** Returns whether there may be more to send now. */
  #sendNext(): boolean {
    if (this.#cancels.length > 0) return this.#sendCancel();
    const call = this.#unsent.first;
    if (call === undefined || this.#inFlight.size >= this.#maxInFlight) return false;
    if (call.done || call.sent) {
      this.#unsent.shift();
      return true;
    }
    try {
      // `make` is the user's code, and may cancel this call or end them all, so the next round looks again.
      if (!call.made) call.made = this.#make(call.make);
      else if (this.#mustWait(call.made.data)) return false;
      else this.#send(call, call.made);
    } catch (error) {
      this.#refuse(call, error);
    }
    return true;
  }

  #make(make: Written | ((id: number) => Written)): Made<Written> {
    const message = typeof make === 'function' ? (make as (id: number) => Written)(++this.#lastId) : make;
    return { message, data: this.#codec.encode(message) };
  }

  #send(call: OutgoingCall<T, Written>, made: Made<Written>): void {
    const { message, data } = made;
    // It may be in flight for long, and only its message is needed again.
    made.data = '';
    // The call is noted first, because a transport may answer from inside the write.
    this.#inFlight.add(call, message);
    call.sent = true;
    this.#waiting--;
    this.#connection.endpoint.writes.push(data);
  }

  #refuse(call: OutgoingCall<T, Written>, error: unknown): void {
    if (call.done) return;
    if (call.sent) this.#inFlight.retract(call);
    else this.#waiting--;
    call.done = true;
    this.#connection.endpoint.reads.turnAway(() => call.reject(error));
  }

  #sendCancel(): boolean {
    const { writes } = this.#connection.endpoint;
    if (this.#mustWait(this.#cancels.first as Uint8Array | string)) return false;
    const data = this.#cancels.shift();
    try {
      if (!writes.refusal) writes.push(data);
    } catch (error) {
      this.#end(error, true);
    }
    return true;
  }

  /** If `data` would pass `maxWriteBuffer`, has sending go on once the write queue is empty. */
  #mustWait(data: Uint8Array | string): boolean {
    const { writes } = this.#connection.endpoint;
    if (!writes.mustWait(data)) return false;
    const goOn = (): void => {
      this.#stopWaitingForRoom = undefined;
      this.#sendWaiting();
    };
    this.#stopWaitingForRoom ??= writes.whenFlushed(goOn, goOn);
    return true;
  }

  #cancel(call: OutgoingCall<T, Written>): void {
    if (call.done) return;
    call.done = true;
    if (call.sent) {
      this.#abandon(call);
    } else {
      this.#waiting--;
      if (this.#unsent.length > 2 * this.#waiting) this.#dropCancelled();
    }
    this.#sendWaiting();
  }

  #abandon(call: OutgoingCall<T, Written>): void {
    this.#inFlight.abandon(call);
    const { cancel } = this.#options;
    if (!cancel || this.#connection.endpoint.writes.refusal) return;
    try {
      this.#cancels.push(this.#codec.encode(cancel((call.made as Made<Written>).message)));
    } catch (error) {
      this.#end(error, true);
    }
  }

  /** Calls that time out while a silent peer fills every slot must not pile up. */
  #dropCancelled(): void {
    const all = this.#unsent;
    this.#unsent = new Queue();
    while (all.length > 0) {
      const call = all.shift();
      if (!call.done && !call.sent) this.#unsent.push(call);
    }
  }

  #receive(message: T): void {
    const { offset } = this.#connection.endpoint.reads.buffer;
    const size = Math.max(0, offset - this.#readTo);
    this.#readTo = offset;
    let call: Call<T> | undefined;
    try {
      call = this.#options.isPush?.(message) ? undefined : this.#inFlight.take(message);
    } catch (error) {
      this.#end(error, true);
      return;
    }
    if (call === undefined) this.#push(message, size);
    else if (!call.done) {
      call.done = true;
      call.resolve(message);
    }
    this.#sendWaiting();
  }

  #push(message: T, size: number): void {
    const pushes = this.#pushes;
    const { maxReadBuffer } = this.#connection.endpoint.settings;
    pushes.push(message, size);
    const tooMany = pushes.waiting > this.#maxQueue;
    if (!tooMany && pushes.waitingBytes <= maxReadBuffer) return;
    const bound = tooMany ? `${this.#maxQueue} (maxQueue)` : `${maxReadBuffer} bytes (maxReadBuffer) of`;
    const why = pushes.valve.held
      ? 'their subscriber is slow, and a call in flight keeps the connection reading'
      : 'subscribe to pushes, even to ignore them';
    this.#end(new WireError('ENOSPC', `More than ${bound} pushed messages are waiting: ${why}`), true);
  }

  /** A call in flight overrides holds, so that a handler of pushes can await one. */
  #updateOverride(): void {
    const awaiting = this.#inFlight.size > 0;
    if (awaiting === this.#awaiting) return;
    this.#awaiting = awaiting;
    this.#connection.endpoint.reads.awaitReply(awaiting ? 1 : -1);
  }

  #end(error: unknown, failed: boolean): void {
    if (this.#ended) return;
    this.#ended = { error };
    this.#reader.unsubscribe();
    const calls = this.#inFlight.takeAll();
    this.#stopWaitingForRoom?.();
    this.#updateOverride();
    while (this.#unsent.length > 0) calls.push(this.#unsent.shift());
    const pending = new Set(calls.filter((call) => !call.done));
    for (const call of pending) call.done = true;
    for (const call of pending) call.reject(error);
    this.#pushes.end(failed ? { error } : undefined);
  }
}
