import { defer, type MonoTypeOperatorFunction, tap } from 'rxjs';
import { badArgument, checkFunction, checkLimit } from '../../core/arguments.js';
import { type Chunk, toBytes } from '../../core/bytes.js';
import { encodeUtf8 } from '../../core/platform.js';
import { countBytes, dumpRows } from '../drawing/hex-dump.js';
import { show } from '../drawing/show-value.js';

/** Options of {@link tapHex}. */
export interface TapHexOptions {
  /** Gets one text for each chunk, and one for the end. Default `console.log`. */
  log?(text: string): void;
  /** How much of each chunk is dumped. Default 256. */
  maxBytes?: number;
}

/** Mirrors the source, and logs each chunk as hex and text with its offset in the stream. */
export function tapHex<T extends Chunk>(label = '', options: TapHexOptions = {}): MonoTypeOperatorFunction<T> {
  if (typeof label !== 'string') throw badArgument('label', 'a string', label);
  const log = checkFunction('log', options.log ?? ((text: string) => console.log(text)));
  const maxBytes = checkLimit('maxBytes', options.maxBytes ?? 256);
  const say = (...lines: string[]): void => log((label && `${label}: `) + lines.join('\n'));

  return (source) =>
    defer(() => {
      let offset = 0;
      return source.pipe(
        tap({
          next(chunk) {
            // A string may end in half a character, and looking must not fail the stream.
            const bytes = typeof chunk === 'string' ? encodeUtf8(chunk) : toBytes(chunk);
            const rest = bytes.length > maxBytes ? [`… ${bytes.length - maxBytes} more`] : [];
            say(countBytes(bytes.length), ...dumpRows(bytes.subarray(0, maxBytes), offset), ...rest);
            offset += bytes.length;
          },
          error: (error) => say(`error after ${countBytes(offset)}: ${show(error)}`),
          complete: () => say(`end after ${countBytes(offset)}`),
        }),
      );
    });
}
