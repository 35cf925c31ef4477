import { Buffer } from 'node:buffer';
import type { Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers';
import type { Address, Transport, TransportSink } from '../../../connection/transport.js';
import { toBytes } from '../../../core/bytes.js';
import type { Done } from '../../../core/callbacks.js';
import {
  closeError,
  confirmEnd,
  earlyFailureOf,
  encodingOf,
  endsAfterClose,
  hasEnded,
  takeReadAhead,
} from './stream-state.js';

/** A transport over a pair of Node streams, which may be the two sides of one `Duplex`. */
export class StreamTransport<Handle> implements Transport<Handle> {
  localAddress: Address | undefined;
  remoteAddress: Address | undefined;
  readonly handle: Handle;
  readonly #readable: Readable;
  readonly #writable: Writable;
  #sink!: TransportSink;

  constructor(handle: Handle, readable: Readable, writable: Writable) {
    this.handle = handle;
    this.#readable = readable;
    this.#writable = writable;
  }

  start(sink: TransportSink): void {
    const readable = this.#readable;
    const duplex = Object.is(readable, this.#writable);
    // Otherwise Node ends our side when the peer ends theirs, and the next write discards the whole queue.
    if (duplex) Object.assign(readable, { allowHalfOpen: true });
    this.#sink = sink;
    // The listeners stay after the end: a late `error` event with none would crash the process.
    const fail = this.#fail.bind(this);
    readable.on('error', fail).on('close', this.#closed.bind(this));
    if (!duplex) this.#writable.on('error', fail);
    const early = earlyFailureOf(readable) ?? earlyFailureOf(this.#writable);
    if (early) return void fail(early.error);
    readable.on('end', this.#ended.bind(this)).on('data', this.#deliver.bind(this));
    if (hasEnded(readable)) sink.end();
    if (readable.destroyed) this.#closed();
    this.startFlowing();
  }

  protected startFlowing(): void {
    this.resume();
  }

  pause(): void {
    this.#readable.pause();
  }

  resume(): void {
    this.#readable.resume();
  }

  write(bytes: Uint8Array, done: Done): boolean {
    const writable = this.#writable;
    writable.write(bytes, (error) => this.#report(error, done));
    return writable.writableLength === 0 && writable.writable;
  }

  end(done: Done): void {
    if (this.#writable.writableFinished) done();
    else this.#writable.end((error?: Error | null) => this.#report(error, done));
  }

  destroy(): void {
    this.#readable.destroy();
    this.#writable.destroy();
  }

  /** A stream that fails also emits `error`, and that path saves the unread input first, so it gets a turn to. */
  #report(error: Error | null | undefined, done: Done): void {
    if (error) setImmediate(done, this.#writable.errored ?? error);
    else done();
  }

  #ended(): void {
    confirmEnd(this.#readable, () => this.#sink.end());
  }

  #closed(reason?: unknown): void {
    const readable = this.#readable;
    if (hasEnded(readable)) {
      if (Object.is(readable, this.#writable)) confirmEnd(readable, () => this.#sink.close());
    } else if (!endsAfterClose(readable)) {
      this.#fail(closeError(readable, reason));
    }
  }

  /** First hands over what Node has read ahead, which the failure would otherwise take with it. */
  #fail(error: unknown): void {
    this.#readable.removeAllListeners('data');
    for (const chunk of takeReadAhead<Uint8Array | string>(this.#readable)) this.#deliver(chunk);
    this.#sink.error(error);
  }

  #deliver(chunk: Uint8Array | string): void {
    let bytes: Uint8Array;
    try {
      const encoding = typeof chunk === 'string' && encodingOf(this.#readable);
      bytes = encoding ? Buffer.from(chunk, encoding) : toBytes(chunk);
    } catch (error) {
      this.#sink.error(error);
      return;
    }
    this.#sink.data(bytes);
  }
}
