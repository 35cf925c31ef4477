import type { Writable } from 'node:stream';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import { type Done, ignore } from '../../../core/callbacks.js';
import { closeError, earlyFailureOf } from '../shared/stream-state.js';
import type { StandIns } from './stand-ins.js';
import { asBuffer, dispose, endStream, writeChunk } from './stream-commands.js';

/** A transport with no input. It ends and destroys its stream only if that is `owned`. */
export class WritableTransport implements Transport {
  readonly #stream: Writable;
  readonly #owned: boolean;
  readonly #standIns: StandIns<unknown> | undefined;
  #onError: (error: unknown) => void = ignore;
  #onClose: (reason?: unknown) => void = ignore;
  #inFlight = 0;
  #ending = false;
  #finished = false;
  #destroyed = false;

  constructor(stream: Writable, owned: boolean, standIns: StandIns<unknown> | undefined) {
    this.#stream = stream;
    this.#owned = owned;
    this.#standIns = standIns;
  }

  start(sink: TransportSink): void {
    const stream = this.#stream;
    this.#onError = (error) => sink.error(error);
    this.#onClose = (reason) => this.#ending || sink.error(closeError(stream, reason));
    stream.on('error', this.#onError).on('close', this.#onClose);
    sink.end();
    const early = earlyFailureOf(stream);
    if (early) sink.error(early.error);
    else if (stream.destroyed) this.#onClose();
  }

  pause(): void {}

  resume(): void {}

  write(bytes: Uint8Array, done: Done): boolean {
    this.#inFlight++;
    const taken: Done = (error) => {
      if (!error) this.#inFlight--;
      done(error);
    };
    if (!this.#standIns) return writeChunk(this.#stream, asBuffer(bytes), taken);
    this.#writeValues(this.#standIns.arrive(bytes.length), 0, taken);
    return false;
  }

  end(done: Done): void {
    this.#ending = true;
    if (!this.#owned) return void done();
    endStream(this.#stream, (error) => {
      this.#finished = !error;
      done(error);
    });
  }

  destroy(): void {
    const stream = this.#stream;
    this.#destroyed = true;
    stream.removeListener('close', this.#onClose);
    // The read side of a Duplex may still be in use after a clean end.
    if (this.#owned && !this.#finished && !stream.writableFinished) dispose(stream);
    // Where an `error` event may still come, a stream with no listener would crash the process.
    else if (this.#inFlight === 0 && !this.#owned) stream.removeListener('error', this.#onError);
  }

  /** One at a time, so that the stream's own mark is kept. */
  #writeValues(values: unknown[], index: number, done: Done): void {
    if (index === values.length || this.#destroyed) return void done();
    try {
      writeChunk(this.#stream, values[index], (error) => {
        if (error) done(error);
        else this.#writeValues(values, index + 1, done);
      });
    } catch (error) {
      done(error);
    }
  }
}
