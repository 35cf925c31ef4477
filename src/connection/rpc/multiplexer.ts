import { Subscription } from 'rxjs';
import { WireError } from '../../core/wire-error.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import type { Connection } from '../connection.js';
import type { OrderedCalls } from '../reading/read-queue.js';
import type { Call } from './call.js';
import type { Demand } from './demand.js';
import { FreshIds } from './fresh-ids.js';
import { type InFlight, InFlightById, InFlightInOrder } from './in-flight.js';
import type { Addressee } from './mailbox.js';
import type { Pushes } from './pushes.js';
import { Sender, type SenderOwner } from './sender.js';

export interface MultiplexerOwner<T, Written> extends SenderOwner<T, Written> {
  readonly demand: Demand;
  readonly pushes: Pushes<T>;
  /** Marks a call as done. */
  settle(call: Call<T, Written>): void;
  /** The connection is of no more use. `failed` is false if its input simply ended. */
  disconnect(error: unknown, failed: boolean): void;
  /** As `disconnect`, because too many pushed messages wait. */
  overrun(error: unknown): void;
}

/** The calls in flight on one connection. It sorts what arrives into their replies and pushed messages. */
export class Multiplexer<T, Written> {
  readonly connection: Connection;
  readonly sender: Sender<T, Written>;
  readonly #owner: MultiplexerOwner<T, Written>;
  readonly #inFlight: InFlight<T, Written>;
  readonly #ids: FreshIds;
  readonly #reader = new Subscription();
  /** Where in the stream the last message ended. */
  #readTo: number;

  constructor(connection: Connection, owner: MultiplexerOwner<T, Written>, lastId: number) {
    const { options, maxId } = owner.settings;
    const { reads, writes } = connection.endpoint;
    this.connection = connection;
    this.#owner = owner;
    this.#readTo = reads.buffer.offset;
    this.#ids = new FreshIds(maxId, lastId);
    this.#inFlight = options.id
      ? new InFlightById<T, Written>(options.id, (call) => this.#ids.release(call))
      : new InFlightInOrder();
    this.sender = new Sender(owner, writes, this.#inFlight, this.#ids);
  }

  get inFlight(): number {
    return this.#inFlight.size;
  }

  get lastId(): number {
    return this.#ids.last;
  }

  /** Becomes the standing reader. */
  read(): void {
    const { readLink, endpoint } = this.connection;
    const { codec, options } = this.#owner.settings;
    const calls: OrderedCalls = { waiting: () => this.inFlight > 0, failFirst: (error) => this.#failFirst(error) };
    const replies = options.id ? codec : { decoder: () => codec.decoder(), calls };
    subscribeFor(this.#reader, readLink.frames(replies), {
      next: (message) => this.#receive(message),
      error: (error) => this.fail(error),
      complete: () => {
        const error = endpoint.reads.evicted ?? new WireError('EPIPE', 'The input ended before the reply to the call');
        this.#owner.disconnect(error, false);
      },
    });
  }

  /** Once the input has ended, sends no more, and takes in what is left however slow the consumers are. */
  leaveWithInput(): void {
    const leave = (): void => {
      this.sender.stop();
      this.#owner.demand.readToTheEnd();
    };
    this.#reader.add(this.connection.endpoint.whenInputEnded(leave));
  }

  /** Deals with a call that has been cancelled. */
  withdraw(call: Call<T, Written>): void {
    if (!call.sent) {
      this.#ids.release(call);
      return;
    }
    this.#inFlight.abandon(call);
    this.#ids.abandon(call);
    const { options, codec } = this.#owner.settings;
    if (!options.cancel || this.connection.endpoint.writes.refusal) return;
    const reject = (error: unknown): void => this.fail(error);
    try {
      const data = codec.encode(options.cancel(call.message as Written));
      this.sender.urgent.push({ draft: undefined, data, serial: 0, fleeting: true, reject });
    } catch (error) {
      reject(error);
    }
  }

  fail(error: unknown): void {
    if (!this.#reader.closed) this.#owner.disconnect(error, true);
  }

  /** Gives up the connection, and returns the calls that were in flight. */
  stop(): Call<T, Written>[] {
    this.sender.stop();
    this.#reader.unsubscribe();
    return this.#inFlight.takeAll();
  }

  #receive(message: T): void {
    const owner = this.#owner;
    const { offset, discardAt } = this.connection.endpoint.reads.buffer;
    const size = Math.max(0, offset - Math.max(this.#readTo, discardAt));
    this.#readTo = offset;
    let call: Call<T, Written> | undefined;
    let isLast = true;
    try {
      call = owner.settings.options.isPush?.(message) ? undefined : this.#inFlight.find(message);
      if (call?.last) isLast = Boolean(call.last(message));
    } catch (error) {
      this.fail(error);
      return;
    }
    if (call === undefined) this.push(message, size);
    else if (isLast) this.#finish(call, message, size);
    else if (!call.done) call.resolve(message, size, false);
  }

  #finish(call: Call<T, Written>, reply: T, size: number): void {
    const owner = this.#owner;
    this.#inFlight.finish(call);
    this.#ids.release(call);
    if (!call.done) {
      owner.settle(call);
      call.resolve(reply, size, true);
    }
    this.sender.sendWaiting();
    owner.demand.update();
  }

  #failFirst(error: unknown): boolean {
    const owner = this.#owner;
    const call = this.#inFlight.find(undefined as T) as Call<T, Written>;
    // The lost frame may have been a push, or not the last reply of a stream.
    if (owner.settings.options.isPush || call.last) return false;
    this.#inFlight.finish(call);
    this.#ids.release(call);
    if (!call.done) {
      owner.settle(call);
      call.reject(error);
    }
    this.sender.sendWaiting();
    owner.demand.update();
    return true;
  }

  push(message: T, size: number, to?: Addressee<T>): void {
    const { pushes, settings } = this.#owner;
    pushes.mailbox.push(message, size, to);
    const bound = pushes.mailbox.excess(settings.maxQueue, this.connection.endpoint.settings.maxReadBuffer);
    if (!bound || this.#reader.closed) return;
    const why = pushes.valve.held
      ? 'their subscriber is slow, and a call in flight keeps the connection reading'
      : 'subscribe to pushes, even to ignore them';
    this.#owner.overrun(new WireError('ENOSPC', `More than ${bound} pushed messages are waiting: ${why}`));
  }
}
