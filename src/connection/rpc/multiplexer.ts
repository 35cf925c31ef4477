import { type Observable, Subscription } from 'rxjs';
import { checkLimit } from '../../core/arguments.js';
import type { Failure } from '../../core/callbacks.js';
import type { Codec } from '../../core/codec.js';
import { Queue } from '../../core/queue.js';
import { WireError } from '../../core/wire-error.js';
import type { Single } from '../../deferred/single.js';
import { TaskSingle } from '../../deferred/single.js';
import { Holds } from '../../flow/holds.js';
import { DEFAULT_MAX_QUEUE } from '../../flow/queue-options.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import type { Connection } from '../connection.js';
import { type Call, type Calls, CallsById, CallsInOrder } from './calls.js';
import { Pushes } from './pushes.js';

import type { Rpc, RpcOptions } from './types.js';

interface OutgoingCall<T, Written> extends Call<T> {
  readonly make: Written | ((id: number) => Written);
  sent?: { message: Written };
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
  readonly #pushes = new Pushes<T>(() => this.#updateHold());
  readonly #hold = new Holds();
  readonly #reader = new Subscription();
  #lastId = 0;
  /** Where in the stream the last message ended. */
  #readTo: number;
  #sending = false;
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
    subscribeFor(this.#reader, connection.readLink.frames(codec), {
      next: (message) => this.#receive(message),
      error: (error) => this.#end(error, true),
      complete: () => this.#end(new WireError('EPIPE', 'The input ended before the reply to the call'), false),
    });
  }

  get pushes(): Observable<T> {
    return this.#pushes.stream;
  }

  call(make: Written | ((id: number) => Written)): Single<T> {
    return new TaskSingle((resolve, reject) => {
      if (this.#ended) return void reject(this.#ended.error);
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
    while (this.#unsent.length > 0 && this.#inFlight.size < this.#maxInFlight) {
      const call = this.#unsent.shift();
      if (!call.done) this.#send(call);
    }
    this.#sending = false;
    this.#updateHold();
  }

  #send(call: OutgoingCall<T, Written>): void {
    const { make } = call;
    try {
      const message = typeof make === 'function' ? (make as (id: number) => Written)(++this.#lastId) : make;
      // `make` is the user's code, and may have cancelled this call or ended them all.
      if (call.done) return;
      if (this.#ended) throw this.#ended.error;
      // The call is noted first, because a transport may answer from inside the write.
      this.#inFlight.add(call, message);
      call.sent = { message };
      this.#waiting--;
      this.#connection.write(this.#codec, message);
    } catch (error) {
      if (call.done) return;
      if (call.sent) this.#inFlight.retract(call);
      else this.#waiting--;
      call.done = true;
      call.reject(error);
    }
  }

  #cancel(call: OutgoingCall<T, Written>): void {
    if (call.done) return;
    call.done = true;
    if (!call.sent) {
      this.#waiting--;
      if (this.#unsent.length > 2 * this.#waiting) this.#dropCancelled();
      return;
    }
    this.#inFlight.abandon(call);
    const { cancel } = this.#options;
    try {
      if (cancel && !this.#connection.endpoint.writes.refusal)
        this.#connection.write(this.#codec, cancel(call.sent.message));
    } catch (error) {
      this.#end(error, true);
    }
    this.#sendWaiting();
  }

  /** Calls that time out while a silent peer fills every slot must not pile up. */
  #dropCancelled(): void {
    const all = this.#unsent;
    this.#unsent = new Queue();
    while (all.length > 0) {
      const call = all.shift();
      if (!call.done) this.#unsent.push(call);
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
    const why = pushes.blocked
      ? 'their subscriber is slow, and a call in flight keeps the connection reading'
      : 'subscribe to pushes, even to ignore them';
    this.#end(new WireError('ENOSPC', `More than ${bound} pushed messages are waiting: ${why}`), true);
  }

  #updateHold(): void {
    const awaiting = this.#inFlight.size > 0;
    if (awaiting !== this.#awaiting) {
      this.#awaiting = awaiting;
      this.#connection.endpoint.reads.awaitReply(awaiting ? 1 : -1);
    }
    const mayRead = (): boolean => !this.#pushes.blocked || this.#inFlight.size > 0 || this.#ended !== undefined;
    if (mayRead()) this.#hold.release(mayRead);
    else this.#hold.add(this.#connection.endpoint.reads.valve);
  }

  #end(error: unknown, failed: boolean): void {
    if (this.#ended) return;
    this.#ended = { error };
    this.#reader.unsubscribe();
    const calls = this.#inFlight.takeAll();
    this.#updateHold();
    this.#hold.releaseAll();
    while (this.#unsent.length > 0) calls.push(this.#unsent.shift());
    const pending = calls.filter((call) => !call.done);
    for (const call of pending) call.done = true;
    for (const call of pending) call.reject(error);
    this.#pushes.end(failed ? { error } : undefined);
  }
}
