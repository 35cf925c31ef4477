import { Connection } from '../../connection/connection.js';
import type { Settings } from '../../connection/options.js';
import type { Transport, TransportSink } from '../../connection/transport.js';
import type { Chunk } from '../../core/bytes.js';
import { type Done, ignore } from '../../core/callbacks.js';
import { ChunkStream } from '../../core/chunk-stream.js';
import { WireError } from '../../core/wire-error.js';
import { checkStreamPair, type ReadableLike, type WritableLike } from './stream-pair.js';

/**
 * A connection over the `readable` and `writable` of `handle`, which it locks until it is over.
 *
 * @param peerEnds Whether the peer can answer our end with its own. If not, `close` has nothing to wait for.
 */
export function connectionOver<Handle>(handle: Handle, settings: Settings, peerEnds: boolean): Connection<Handle> {
  // The wait for the peer's end protects what we sent, so it is also needless when we sent nothing.
  const mayLeave = (): boolean => connection.endpoint.closing && (!peerEnds || connection.bytesWritten === 0);
  const connection: Connection<Handle> = new Connection(new StreamPairTransport(handle, mayLeave), settings);
  return connection;
}

class StreamPairTransport<Handle> implements Transport<Handle> {
  readonly handle: Handle;
  readonly #reader: ReturnType<ReadableLike['getReader']>;
  readonly #writer: ReturnType<WritableLike['getWriter']>;
  readonly #mayLeave: () => boolean;
  #sink: TransportSink | undefined;
  #paused = false;
  #wake: (() => void) | undefined;
  #inputEnded = false;
  #ending = false;
  #destroyed = false;

  constructor(handle: Handle, mayLeave: () => boolean) {
    const { readable, writable } = checkStreamPair(handle);
    if (readable.locked || writable.locked) {
      throw new WireError('EBUSY', 'The streams are locked: something else is reading or writing them');
    }
    this.handle = handle;
    this.#reader = readable.getReader();
    this.#writer = writable.getWriter();
    this.#mayLeave = mayLeave;
  }

  start(sink: TransportSink): void {
    this.#sink = sink;
    this.#pump(sink).catch((error) => sink.error(error ?? abortedError()));
  }

  pause(): void {
    this.#paused = true;
  }

  resume(): void {
    this.#paused = false;
    this.#wake?.();
  }

  write(bytes: Uint8Array, done: Done): void {
    // A sink owns its chunk, and a byte stream's `enqueue` detaches all the memory that the chunk is a view of.
    this.#writer.write(new Uint8Array(bytes)).then(
      () => done(),
      (error) => done(error ?? abortedError()),
    );
  }

  end(done: Done): void {
    this.#ending = true;
    // Some streams fail their writable side whenever the peer leaves. With all writes done, nothing is lost by that.
    const peerLeft = this.#inputEnded && this.#writer.desiredSize === null;
    (peerLeft ? Promise.resolve() : this.#writer.close()).then(
      () => {
        done();
        if (this.#mayLeave()) this.#sink?.close();
      },
      (error) => done(error ?? abortedError()),
    );
  }

  destroy(): void {
    if (this.#destroyed) return;
    this.#destroyed = true;
    // Cancelling ends a pending read at once. Both reject if their stream has failed, which nobody is left to hear.
    this.#reader.cancel().catch(ignore);
    this.#writer.abort().catch(ignore);
    this.#reader.releaseLock();
    this.#writer.releaseLock();
    this.resume();
  }

  async #pump(sink: TransportSink): Promise<void> {
    const chunks = new ChunkStream((bytes) => sink.data(bytes));
    for (;;) {
      const { done, value } = await this.#reader.read();
      if (done || this.#destroyed) break;
      chunks.push(value as Chunk);
      while (this.#paused) await this.#resumed();
      if (this.#destroyed) return;
    }
    if (this.#destroyed) return;
    chunks.end();
    this.#inputEnded = true;
    sink.end();
    await this.#writer.closed.catch(ignore);
    if (!this.#ending) sink.close();
  }

  #resumed(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }
}

/** A stream may fail with no reason at all, which must not pass for success. */
function abortedError(): WireError {
  return new WireError('EPIPE', 'The stream was aborted');
}
