import { finished, type Writable } from 'node:stream';
import { catchError, concatWith, defer, finalize, ignoreElements, type OperatorFunction, throwError } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import type { Chunk } from '../../../core/bytes.js';
import type { Done, Failure } from '../../../core/callbacks.js';
import { checkWriteToOptions, type WriteToOptions, writeTo } from '../../../operators/flow/write-to.js';
import { prematureClose } from '../shared/stream-transport.js';
import { streamFactory } from './stream-factory.js';

/** Options of {@link toWritable}. */
export interface ToWritableOptions<T = Chunk>
  extends WriteToOptions<T>,
    Pick<ConnectionOptions, 'highWaterMark' | 'lowWaterMark' | 'maxWriteBuffer' | 'writeTimeout' | 'scheduler'> {
  /**
   * Own the stream: end it when the source completes, and destroy it at an error or on unsubscribing. Default true,
   * except for the process's stdout and stderr.
   */
  end?: boolean;
}

/**
 * Writes each chunk to a Node `Writable`, and holds the source while that is behind. It emits nothing, and completes
 * when all is flushed. What came before an error of the source is written first. Give a function to make a stream for
 * each subscription.
 */
export function toWritable<T extends Chunk>(
  writable: Writable | (() => Writable),
  options: ToWritableOptions<T> = {},
): OperatorFunction<T, never> {
  const make = streamFactory(writable, ['write'], 'a Writable', (stream) => !owns(stream));
  const settings = settingsOf(options);
  checkWriteToOptions(options);

  function owns(stream: Writable): boolean {
    return options.end ?? (stream !== process.stdout && stream !== process.stderr);
  }

  return (source) =>
    defer(() => {
      const stream = make();
      const owned = owns(stream);
      const connection = new Connection(new WritableTransport(stream, owned), settings);
      let failure: Failure | undefined;
      return source.pipe(
        catchError((error) => {
          failure = { error };
          return [];
        }),
        writeTo(connection, { ...options, end: false }),
        concatWith(
          defer(() => {
            if (failure) return throwError(() => failure?.error);
            connection.end();
            return connection.closed.pipe(ignoreElements());
          }),
        ),
        // A stream that is only borrowed still gets what was queued for it.
        finalize(() => (owned ? connection.destroy() : connection.end())),
      );
    });
}

/** A transport with no input. It ends and destroys its stream only if that is `owned`. */
class WritableTransport implements Transport {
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
