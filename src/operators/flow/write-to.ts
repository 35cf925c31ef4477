import { Observable, type OperatorFunction } from 'rxjs';
import { type Connection, checkConnection } from '../../connection/connection.js';
import { checkChoice, checkHook, checkObject } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { ChunkStream } from '../../core/chunk-stream.js';
import { WireError } from '../../core/wire-error.js';
import { Holds } from '../../flow/holds.js';
import { checkSource, valvesOf } from '../../flow/pausable-source.js';

/** Options of {@link writeTo}. */
export interface WriteToOptions<T = Chunk> {
  /** Half-close the connection when the source completes. Default false. */
  end?: boolean;
  /**
   * What to do above the high water mark: `'hold'` the source (the default), `'drop'` whole values, or `'error'` with
   * `ENOSPC`. The last two keep one slow reader from stalling a broadcast.
   */
  overflow?: 'hold' | 'drop' | 'error';
  /** Hears of each value that `'drop'` leaves out. */
  onDrop?(value: T): void;
  /** The connection or pausable source to hold, where an asynchronous operator stands between it and here. */
  source?: Observable<unknown>;
}

export function checkWriteToOptions<T>(options: WriteToOptions<T>): void {
  const { overflow = 'hold', onDrop, source } = checkObject(options);
  checkChoice('overflow', overflow, ['hold', 'drop', 'error']);
  checkHook('onDrop', onDrop);
  checkSource(source);
}

/**
 * Writes each chunk to a connection, and holds the source between the water marks. It emits nothing, completes when
 * all is flushed, and fails if the connection is over before the source is.
 */
export function writeTo<T extends Chunk>(
  connection: Connection,
  options: WriteToOptions<T> = {},
): OperatorFunction<T, never> {
  const { endpoint } = checkConnection(connection);
  const { writes } = endpoint;
  checkWriteToOptions(options);
  const { end = false, overflow = 'hold', onDrop, source: namedSource } = options;

  return (source) =>
    new Observable((subscriber) => {
      const hasRoom = (): boolean => !refused && (overflow !== 'hold' || !writes.full);
      const steps = (): number => writes.written;
      const holds = new Holds({ name: 'writeTo', named: valvesOf(namedSource), turns: writes.writers, hasRoom, steps });
      const chunks = new ChunkStream((bytes) => writes.push(bytes));
      const fail = (error: unknown): void => subscriber.error(error);
      let finished = false;
      let refused = false;

      /** The write side is over, so a `retry()` would meet the same error for ever. */
      function refuse(error: unknown): void {
        refused = true;
        endpoint.reads.turnAway(() => fail(error));
      }

      function write(value: T): void {
        if (overflow === 'hold' || !writes.congested) {
          chunks.push(value);
        } else if (overflow === 'drop') {
          onDrop?.(value);
        } else {
          const { highWaterMark } = endpoint.settings;
          throw new WireError('ENOSPC', `The peer is more than ${highWaterMark} bytes (highWaterMark) behind`);
        }
      }

      function flush(): void {
        chunks.end();
        finished = true;
        holds.setBusy(true);
        if (end) connection.end();
        subscriber.add(writes.whenFlushed(() => subscriber.complete(), endpoint.over ? refuse : fail));
      }

      function guard<V>(step: (value: V) => void): (value: V) => void {
        return (value) => {
          try {
            step(value);
          } catch (error) {
            if (writes.refusal) refuse(error);
            else fail(error);
          }
        };
      }

      holds.subscribe(subscriber, source, { next: guard(write), error: fail, complete: guard<void>(flush) });
      // In `quietFeed.pipe(writeTo(c))` no write would ever find out that the connection is gone.
      const onOver = endpoint.over ? refuse : fail;
      if (!refused) subscriber.add(endpoint.whenOver(() => finished || onOver(writes.refusal?.()), onOver));
    });
}
