// What `bytes` and `string` share: how far a run of bytes reaches.

import { checkObject } from '../../../core/arguments.js';
import type { Coder, Read } from '../engine/coder.js';
import { type Compiler, VARIES } from '../engine/compiler.js';
import type { Cursor } from '../engine/cursor.js';
import { expectMark, findMark, markOf, showBytes, writeBytes, writeCharacters } from '../engine/marks.js';
import type { Output } from '../engine/output.js';
import { compileSize, type SizeSource, sizeSourceOf } from '../engine/size.js';
import type { Mark, Size } from '../types.js';

/** How far bytes or text reach. With neither option, it is the rest of the enclosing region. */
export interface SpanOptions<S extends Size> {
  /** How many bytes: a number, the layout of a number that comes just before, or the name of an earlier field. */
  size?: S;
  /** What follows the content, and is no part of it. Without a `size`, its first occurrence ends the content. */
  end?: Mark;
}

export interface Span {
  readonly size: SizeSource | undefined;
  readonly end: Uint8Array | undefined;
}

/** Between a value and the bytes of its span. */
export interface Content {
  /** The value of `cursor.bytes[from, to)`. */
  take(cursor: Cursor, from: number, to: number): unknown;
  /** The bytes of a value. A string stands for one byte a character. */
  give(output: Output, value: unknown): Uint8Array | string;
}

const UNKNOWN = -1;

export function spanOf(options: SpanOptions<Size>): Span {
  const { size, end } = checkObject(options);
  return {
    size: size === undefined ? undefined : sizeSourceOf('size', size),
    end: end === undefined ? undefined : markOf('end', end),
  };
}

export function compileSpan(compiler: Compiler, span: Span, { take, give }: Content): Coder {
  const { path } = compiler;
  const { end } = span;
  const size = span.size === undefined ? undefined : compileSize(compiler, span.size, 'bytes');
  compiler.checkAligned('bytes and text must start');
  let read: Read;
  if (size || end) {
    compiler.advance(typeof span.size === 'number' ? 8 * (span.size + (end?.length ?? 0)) : VARIES);
    read = size ? countedReader(size.read, end, take, path) : endedReader(end as Uint8Array, take, path);
  } else {
    const rest = compiler.takeRest();
    read = (cursor) => {
      const from = cursor.at;
      const to = Math.max(from, cursor.regionEnd - (rest.leaves >> 3));
      if (to > cursor.end) return cursor.lack(to - from, path);
      cursor.at = to;
      return take(cursor, from, to);
    };
  }
  return {
    read,
    write(output, value) {
      const content = give(output, value);
      size?.write(output, content.length);
      if (typeof content === 'string') writeCharacters(output, content, path);
      else writeBytes(output, content, path);
      if (end === undefined) return;
      writeBytes(output, end, path);
      if (size) return;
      const from = output.end - end.length - content.length;
      if (findMark(end, output.memory, from, output.end) === from + content.length) return;
      output.end = from;
      throw output.refusal(path, `its end mark, ${showBytes(end)}, would be found too early`);
    },
  };
}

function countedReader(readSize: Read<number>, end: Uint8Array | undefined, take: Content['take'], path: string): Read {
  return (cursor, values) => {
    let size = cursor.resuming ? cursor.restore<number>() : UNKNOWN;
    if (size === UNKNOWN) {
      size = readSize(cursor, values);
      if (cursor.stopped) return cursor.save(UNKNOWN);
    }
    const from = cursor.at;
    if (from + size > cursor.end) cursor.lack(size, path);
    else if (end === undefined) cursor.at = from + size;
    else expectMark(cursor, size, end, path);
    return cursor.stopped ? cursor.save(size) : take(cursor, from, from + size);
  };
}

function endedReader(end: Uint8Array, take: Content['take'], path: string): Read {
  return (cursor) => {
    const from = cursor.at;
    const cleared = cursor.resuming ? cursor.restore<number>() : 0;
    const to = findMark(end, cursor.bytes, from + cleared, cursor.end);
    if (to < 0) {
      const searched = cursor.end - from;
      cursor.lack(searched + 1, path);
      return cursor.save(Math.max(0, searched - end.length + 1));
    }
    cursor.at = to + end.length;
    return take(cursor, from, to);
  };
}
