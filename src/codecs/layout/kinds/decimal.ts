import { checkInteger, checkObject } from '../../../core/arguments.js';
import { type Node, VARIES } from '../engine/compiler.js';
import type { Cursor } from '../engine/cursor.js';
import { define } from '../engine/define.js';
import { expectMark, markOf, writeBytes, writeCharacters } from '../engine/marks.js';
import type { Layout, Mark } from '../types.js';

/** Options of {@link decimal}. With neither, the number is the rest of the enclosing region. */
export interface DecimalOptions {
  /** A fixed number of characters, filled with leading zeros. */
  size?: number;
  /** What follows the digits, such as `'\r\n'`. */
  end?: Mark;
}

export interface DecimalNode extends Node {
  readonly kind: 'decimal';
  readonly size: number | undefined;
}

const ZERO = 0x30;
const MINUS = 0x2d;
/** A number that has not all arrived is read again from its start, so leading zeros need a bound. */
const MAX_CHARACTERS = 32;
const ANY_SIZE = -1;

/** A safe integer in ASCII digits, with a minus sign if it is negative. */
export function decimal(options: DecimalOptions = {}): Layout<number> {
  const { size } = checkObject(options);
  if (size !== undefined && checkInteger('size', size, 1) > MAX_CHARACTERS) {
    throw new RangeError(`A decimal has at most ${MAX_CHARACTERS} characters`);
  }
  const end = options.end === undefined ? undefined : markOf('end', options.end);
  if (size === undefined && end && isDigit(end[0])) throw new RangeError('The end of a decimal cannot be a digit');
  const endSize = end?.length ?? 0;
  return define<DecimalNode>({
    kind: 'decimal',
    size,
    compile(compiler) {
      compiler.checkAligned('a decimal must start');
      const rest = size === undefined && end === undefined ? compiler.takeRest() : undefined;
      if (!rest) compiler.advance(size === undefined ? VARIES : 8 * (size + endSize));
      const { path } = compiler;
      const expected = size === undefined ? 'a safe integer' : `a safe integer of at most ${size} characters`;
      return {
        sizeOf: (value) => String(value).length + endSize,
        read(cursor) {
          const width = rest ? Math.max(0, cursor.regionEnd - rest.leaves / 8 - cursor.at) : (size ?? ANY_SIZE);
          return readDecimal(cursor, width, end, path);
        },
        write(output, value) {
          const text = Number.isSafeInteger(value) ? digitsOf(value as number, size ?? 0) : undefined;
          if (text === undefined || text.length > (size ?? Infinity)) throw output.mismatch(path, expected, value);
          writeCharacters(output, text, path);
          if (end) writeBytes(output, end, path);
        },
      };
    },
  });
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}

function digitsOf(value: number, width: number): string {
  return value < 0 ? `-${digitsOf(-value, width - 1)}` : String(value).padStart(width, '0');
}

function readDecimal(cursor: Cursor, width: number, end: Uint8Array | undefined, path: string): number | undefined {
  const { bytes, at } = cursor;
  const signs = width !== 0 && at < cursor.end && bytes[at] === MINUS ? 1 : 0;
  let count = signs;
  let value = 0;
  for (; count !== width; count++) {
    if (at + count >= cursor.end) return cursor.lack(count + 1, path);
    const byte = bytes[at + count];
    if (!isDigit(byte)) {
      if (width === ANY_SIZE && count > signs) break;
      return refuse(cursor, count + 1, path, 'expected a digit');
    }
    value = value * 10 + (byte - ZERO);
    if (value > Number.MAX_SAFE_INTEGER || count === MAX_CHARACTERS) {
      return refuse(cursor, count + 1, path, `the number is past 2^53, or longer than ${MAX_CHARACTERS} characters`);
    }
  }
  if (count === signs) return refuse(cursor, count, path, 'expected a digit');
  if (end) expectMark(cursor, count, end, path);
  else cursor.at = at + count;
  return signs ? 0 - value : value;
}

function refuse(cursor: Cursor, seen: number, path: string, message: string): undefined {
  cursor.at += seen;
  return cursor.fail(path, message);
}
