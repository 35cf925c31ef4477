import type { Readable, Writable } from 'node:stream';
import type { Address, Transport, TransportSink } from '../../connection/transport.js';
import { toBytes } from '../../core/bytes.js';
import { WireError } from '../../core/wire-error.js';

/** A transport over a pair of Node streams, which may be the two sides of one `Duplex`. */
export class StreamTransport<Handle> implements Transport<Handle> {
  localAddress: Address | undefined;
  remoteAddress: Address | undefined;
  readonly handle: Handle;
  readonly #readable: Readable;
  readonly #writable: Writable;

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
    // The listeners stay after the end: a late `error` event with none would crash the process.
    const fail = (error: unknown): void => {
      this.#salvage(sink);
      sink.error(error);
    };
    const closed = (): void => {
      if (!readable.readableEnded) fail(readable.errored ?? prematureClose());
      else if (duplex) sink.close();
    };
    readable.on('error', fail).on('close', closed);
    if (!duplex) this.#writable.on('error', fail);
    readable.on('end', () => sink.end()).on('data', (chunk) => deliver(chunk, readable, sink));
    if (readable.readableEnded) sink.end();
    if (readable.destroyed) closed();
    else readable.resume();
  }

  pause(): void {
    this.#readable.pause();
  }

  resume(): void {
    this.#readable.resume();
  }

  write(bytes: Uint8Array, done: (error?: unknown) => void): boolean {
    const writable = this.#writable;
    writable.write(bytes, (error) => this.#report(error, done));
    return writable.writableLength === 0 && writable.writable;
  }

  end(done: (error?: unknown) => void): void {
    if (this.#writable.writableFinished) done();
    else this.#writable.end((error?: Error | null) => this.#report(error, done));
  }

  destroy(): void {
    this.#readable.destroy();
    this.#writable.destroy();
  }

  /** A stream that fails also emits `error`, and that path saves the unread input first, so it gets a turn to. */
  #report(error: Error | null | undefined, done: (error?: unknown) => void): void {
    if (error) setImmediate(done, this.#writable.errored ?? error);
    else done();
  }

  /** Hands over what Node has read ahead, which a failure would otherwise take with it. */
  #salvage(sink: TransportSink): void {
    const readable = this.#readable.removeAllListeners('data');
    for (let chunk = readable.read(); chunk !== null; chunk = readable.read()) deliver(chunk, readable, sink);
  }
}

function deliver(chunk: Uint8Array | string, from: Readable, sink: TransportSink): void {
  let bytes: Uint8Array;
  try {
    // A stream that was given an encoding has turned its bytes into text.
    const encoding = typeof chunk === 'string' && from.readableEncoding;
    bytes = encoding ? Buffer.from(chunk, encoding) : toBytes(chunk);
  } catch (error) {
    sink.error(error);
    return;
  }
  sink.data(bytes);
}

export function prematureClose(): WireError {
  return new WireError('EPIPE', 'The stream was destroyed before its end');
}
