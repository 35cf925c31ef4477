import { Observable, type Subscriber } from 'rxjs';
import { checkChoice, checkDuration, checkFunction, checkInteger, describe } from '../core/arguments.js';
import { unread } from '../core/byte-buffer.js';
import { type Chunk, toBytes } from '../core/bytes.js';
import { checkCodec, type ReadCodec, type WriteCodec } from '../core/codec.js';
import type { Single } from '../deferred/single.js';
import { TaskSingle } from '../deferred/single.js';
import { announceHotValve } from '../flow/call-stack.js';
import type { Valve } from '../flow/valve.js';
import { Endpoint } from './endpoint.js';
import { type ConnectionOptions, checkTimeouts, settingsOf, type Timeouts } from './options.js';
import { queueRead, queueRequest, queueStream } from './reading/queued-reads.js';
import { available, peeking } from './reading/raw-codecs.js';
import type { ReadLink } from './reading/read-link.js';
import type { Address, Layer, Transport } from './transport.js';

/** Options of the `read`, `peek` and `stream` of a connection. */
export interface ReadOptions {
  /** Go to the front of the queue. Of use only from a synchronous subscriber: after an `await` it has moved on. */
  first?: boolean;
}

/**
 * A two-way byte stream with a read queue and a write queue.
 *
 * Subscribing makes the one standing reader, which gets whatever no queued read claims. A framing operator applied
 * directly to a connection reads from the connection's own buffer, so the bytes after its last frame stay there.
 * Unsubscribing a reader does not close the connection.
 *
 * Members that give a value are cold: they are queued when subscribed to or awaited. Commands act at once.
 */
export class Connection<Handle = unknown> extends Observable<Uint8Array> {
  /** The socket, port or process underneath. Look at it and tune it, but do not read or write it. */
  readonly handle: Handle;
  /** Our end, where the transport has addresses. */
  readonly localAddress: Address | undefined;
  /** The peer's end, where the transport has addresses. */
  readonly remoteAddress: Address | undefined;
  /** @internal */
  readonly endpoint: Endpoint;
  /** @internal Set once `session`, `serve` or `open` has taken over from the subscription that made it. */
  claimed = false;

  /** For a transport of your own. The built-in sources, such as `connect`, make their connections themselves. */
  constructor(transport: Transport<Handle>, options: ConnectionOptions = {}) {
    super(readRaw);
    checkFunction('transport.start', transport?.start);
    this.endpoint = new Endpoint(transport, settingsOf(options));
    this.handle = transport.handle as Handle;
    this.localAddress = transport.localAddress;
    this.remoteAddress = transport.remoteAddress;
  }

  /** Bytes received so far, above any layer. */
  get bytesRead(): number {
    return this.endpoint.bytesRead;
  }

  /** Bytes that the transport has taken so far, above any layer. */
  get bytesWritten(): number {
    return this.endpoint.writes.written;
  }

  /** Bytes received and not yet read. */
  get readBuffered(): number {
    return this.endpoint.reads.buffer.size;
  }

  /** Bytes written and not yet taken by the transport. */
  get writeBuffered(): number {
    return this.endpoint.writes.buffered;
  }

  /** Settles when both directions are over, with the failure if there was one. The peer's end alone is not enough. */
  get closed(): Single<void> {
    return new TaskSingle((resolve, reject) => this.endpoint.whenOver(resolve, reject));
  }

  /**
   * Resolves when no more input will come: the peer has ended, or the connection is over, with or without a failure.
   * Frames may still be buffered, so use it to stop timers and writers, not readers.
   */
  get ended(): Single<void> {
    return new TaskSingle((resolve) => this.endpoint.whenInputEnded(resolve));
  }

  /** Queues a read of one frame. Cancelled, it consumes nothing. */
  read<T>(codec: ReadCodec<T>, options?: ReadOptions): Single<T> {
    return queueRead(this.endpoint, 'read', checkCodec(codec, 'decoder'), options?.first ?? false);
  }

  /**
   * Queues a write and the read of its reply in one step, so requests pipeline freely. Cancelled after it was sent, it
   * keeps its place and discards its reply. A reply that cannot be framed fails the whole connection.
   */
  request<T>(data: Chunk, codec: ReadCodec<T>): Single<T> {
    if (typeof data !== 'string' && 'encode' in Object(data)) {
      throw new TypeError('request() takes the bytes to send; encode a value with request(codec.encode(value), codec)');
    }
    return queueRequest(this.endpoint, typeof data === 'string' ? data : toBytes(data), checkCodec(codec, 'decoder'));
  }

  /** As {@link read}, but leaves the frame for the next reader. */
  peek<T>(codec: ReadCodec<T>, options?: ReadOptions): Single<T> {
    return queueRead(this.endpoint, 'peek', peeking(checkCodec(codec, 'decoder')), options?.first ?? false);
  }

  /** Puts bytes back in front of the unread input. */
  unread(data: Chunk): void {
    unread(this.endpoint.reads.buffer, toBytes(data));
    this.endpoint.reads.drain();
  }

  /** Queues a read of the next `size` bytes, emitted as they come. It is pausable, so they need not fit in memory. */
  stream(size: number, options?: ReadOptions): Observable<Uint8Array> {
    return queueStream(this.endpoint, checkInteger('size', size), options?.first ?? false);
  }

  /**
   * Queues bytes, or one encoded value, and returns false above the high water mark. Throws, and queues nothing, if
   * the codec refuses, the queue is at `maxWriteBuffer` or the write side is over. Do not change the bytes afterwards.
   */
  write(data: Chunk): boolean;
  write<T>(codec: WriteCodec<T>, value: NoInfer<T>): boolean;
  write<T>(first: Chunk | WriteCodec<T>, value?: T): boolean {
    const { writes } = this.endpoint;
    const isData = typeof first === 'string' || first instanceof Uint8Array;
    const encodes = value !== undefined || (!isData && 'encode' in Object(first));
    writes.push(encodes ? checkCodec(first as WriteCodec<T>, 'encode').encode(value as T) : (first as Chunk));
    return !writes.full;
  }

  /** Settles when the write queue is at or under its low water mark, at once if it is already. */
  drained(): Single<void> {
    return new TaskSingle((resolve, reject) => this.endpoint.writes.whenDrained(resolve, reject));
  }

  /** Emits at each silence of `ms`, and completes when the connection is over. It is not fatal. */
  idle(ms: number, direction: 'read' | 'write' | 'both' = 'both'): Observable<void> {
    checkDuration('ms', ms);
    checkChoice('direction', direction, ['read', 'write', 'both']);
    const { endpoint } = this;
    return new Observable((subscriber) => {
      const complete = (): void => subscriber.complete();
      subscriber.add(endpoint.whenOver(complete, complete));
      return endpoint.clocks.watch(direction, ms, () => subscriber.next());
    });
  }

  /** Changes the timeouts that are named, and starts their clocks again. `0` switches one off. */
  setTimeouts(timeouts: Timeouts): void {
    checkTimeouts(timeouts);
    this.endpoint.clocks.setTimeouts(timeouts);
  }

  /**
   * Puts a filter under the queues at this exact byte of each direction: input that is not yet read passes through it,
   * and output that is already queued does not.
   */
  wrap(layer: Layer): void {
    this.endpoint.wrap(checkFunction('layer', layer));
  }

  /** Sends what is queued, then half-closes. Reading goes on until the peer ends too. */
  end(): void {
    this.endpoint.endWriting();
  }

  /**
   * Sends what is queued while it discards further input, then waits for the peer's end or one silent second, five at
   * most; longer if the peer may still be reading. The standing reader completes, and waiting reads fail with `ECANCELED`.
   */
  close(): void {
    this.endpoint.closeGracefully();
  }

  /** Aborts now, dropping unsent and unread bytes. Whatever is pending fails with `error`, or `ECANCELED`. */
  destroy(error?: unknown): void {
    this.endpoint.destroy(error);
  }

  /** For `await using`: closes, and waits. It throws only if the close itself fails. */
  async [Symbol.asyncDispose](): Promise<void> {
    if (this.endpoint.over) return;
    this.close();
    await this.closed;
  }

  /** @internal */
  get valves(): Valve[] {
    return [this.endpoint.reads.valve];
  }

  /** @internal */
  get readLink(): ReadLink {
    const { endpoint } = this;
    return {
      valve: endpoint.reads.valve,
      frames: <T>(codec: ReadCodec<T>) =>
        Object.assign(new Observable<T>((subscriber) => stand(endpoint, codec, subscriber)), { valves: this.valves }),
      watchSilence: (ms, onIdle, scheduler) => endpoint.clocks.watch('read', ms, onIdle, scheduler),
      failWaiting: (error) => endpoint.reads.failWaiting(error),
    };
  }
}

function readRaw(this: Observable<Uint8Array>, subscriber: Subscriber<Uint8Array>): void {
  const { endpoint } = this as Connection;
  stand(endpoint, available(endpoint.settings.readSize), subscriber);
}

function stand<T>({ reads }: Endpoint, codec: ReadCodec<T>, subscriber: Subscriber<T>): void {
  announceHotValve(reads.valve, subscriber);
  reads.stand(codec, subscriber);
}

/** Returns a connection, or throws. It accepts one from the other of the ESM and CJS copies. */
export function checkConnection<C extends Connection>(connection: C): C {
  if (connection?.endpoint) return connection;
  const hint = connection instanceof Observable ? ': get one from a source with session(), serve() or open()' : '';
  throw new TypeError(`Expected a Connection, not ${describe(connection)}${hint}`);
}
