import { finished, type Writable } from 'node:stream';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import type { Done } from '../../../core/callbacks.js';
import { prematureClose } from '../shared/stream-transport.js';

/** A transport with no input. It ends and destroys its stream only if that is `owned`. */
export class WritableTransport implements Transport {
  readonly #stream: Writable;
  readonly #owned: boolean;
  #onError: (error: unknown) => void = () => {};
  #onClose: () => void = () => {};
  #inFlight = 0;
  #ending = false;

  constructor(stream: Writable, owned: boolean) {
    this.#stream = stream;
    this.#owned = owned;
  }

  start(sink: TransportSink): void {
    const stream = this.#stream;
    this.#onError = (error) => sink.error(error);
    this.#onClose = () => this.#ending || sink.error(stream.errored ?? prematureClose());
    stream.on('error', this.#onError).on('close', this.#onClose);
    sink.end();
    if (stream.destroyed) this.#onClose();
  }

  pause(): void {}

  resume(): void {}

  write(bytes: Uint8Array, done: Done): boolean {
    const stream = this.#stream;
    this.#inFlight++;
    stream.write(bytes, (error) => {
      if (!error) this.#inFlight--;
      done(error ? (stream.errored ?? error) : undefined);
    });
    return stream.writableLength === 0 && stream.writable;
  }

  end(done: Done): void {
    this.#ending = true;
    // `finished` also waits for a file to be closed.
    if (this.#owned) finished(this.#stream.end(), { readable: false }, done);
    else done();
  }

  destroy(): void {
    const stream = this.#stream.off('close', this.#onClose);
    // The read side of a Duplex may still be in use after a clean end.
    if (this.#owned && !stream.writableFinished) stream.destroy();
    // Where an `error` event may still come, a stream with no listener would crash the process.
    else if (this.#inFlight === 0) stream.off('error', this.#onError);
  }
}
