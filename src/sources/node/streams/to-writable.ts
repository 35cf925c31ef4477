import type { Writable } from 'node:stream';
import {
  catchError,
  concatWith,
  defer,
  finalize,
  ignoreElements,
  map,
  type OperatorFunction,
  pipe,
  throwError,
} from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import type { Chunk } from '../../../core/bytes.js';
import type { Failure } from '../../../core/callbacks.js';
import { checkWriteToOptions, type WriteToOptions, writeTo } from '../../../operators/flow/write-to.js';
import { takesValues } from '../shared/stream-state.js';
import { StandIns } from './stand-ins.js';
import { isStandardOutput, streamFactory } from './stream-factory.js';
import type { WritableLike } from './stream-like.js';
import { WritableTransport } from './writable-transport.js';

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
 * Writes each chunk to a `Writable`, and holds the source while that is behind. It emits nothing, and completes
 * when all is flushed. What came before an error of the source is written first. Give a function to make a stream for
 * each subscription. A stream in object mode gets each chunk as it is.
 */
export function toWritable<T extends Chunk>(
  writable: WritableLike | (() => WritableLike),
  options: ToWritableOptions<T> = {},
): OperatorFunction<T, never> {
  const make = streamFactory(writable, 'Writable', (stream) => !owns(stream));
  const settings = settingsOf(options);
  checkWriteToOptions(options);

  function owns(stream: WritableLike): boolean {
    return options.end ?? !isStandardOutput(stream);
  }

  function writeValues(connection: Connection, standIns: StandIns<T>): OperatorFunction<T, never> {
    function onDrop(): void {
      const value = standIns.takeBack();
      options.onDrop?.(value);
    }
    return pipe(
      map((value) => standIns.add(value)),
      writeTo(connection, { ...options, onDrop, end: false }),
    );
  }

  return (source) =>
    defer(() => {
      const stream = make() as Writable;
      const owned = owns(stream);
      const standIns = takesValues(stream) ? new StandIns<T>() : undefined;
      const connection = new Connection(new WritableTransport(stream, owned, standIns), settings);
      const failedBefore = connection.endpoint.over;
      let failure: Failure | undefined;
      return source.pipe(
        catchError((error) => {
          failure = { error };
          return [];
        }),
        standIns ? writeValues(connection, standIns) : writeTo(connection, { ...options, end: false }),
        // A write would only say that the connection has failed.
        catchError((error) => (failedBefore ? connection.closed.pipe(ignoreElements()) : throwError(() => error))),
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
