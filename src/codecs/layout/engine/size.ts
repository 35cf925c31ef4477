// The three ways to give a size or a count: a number, a prefix, and the name of an earlier field.

import { checkInteger, describe } from '../../../core/arguments.js';
import { WireError } from '../../../core/wire-error.js';
import type { Size } from '../types.js';
import type { Read } from './coder.js';
import type { Compiler, Node } from './compiler.js';
import type { Cursor } from './cursor.js';
import { nodeOf } from './define.js';
import { writeBytes } from './marks.js';
import type { Output, Write } from './output.js';

export type SizeSource = number | string | Node;

export interface SizeCoder {
  /** Gives a whole number, 0 or more. */
  readonly read: Read<number>;
  /** Writes the prefix, or checks the size against what it must be. */
  write(output: Output, size: number): void;
  /** Writes a body, and then the size that it turned out to have. */
  writeAround(output: Output, body: Write, value: unknown): void;
}

export function sizeSourceOf(name: string, size: Size): SizeSource {
  if (typeof size === 'number') return checkInteger(name, size);
  return typeof size === 'string' ? size : nodeOf(name, size);
}

/** The size is what the source says, plus `adjust`. */
export function compileSize(compiler: Compiler, source: SizeSource, unit: 'bytes' | 'items', adjust = 0): SizeCoder {
  const { path } = compiler;
  if (typeof source === 'object') return prefix(compiler, source, unit, adjust);
  const reference = typeof source === 'string' ? compiler.refer(source) : undefined;
  const write = (output: Output, size: number): void => {
    const stated = reference ? reference.written() : source;
    if (toNumber(stated) + adjust === size) return;
    const rule = reference ? `${source} is ${describe(stated)}` : `must have ${toNumber(source) + adjust}`;
    throw output.refusal(path, `it has ${size} ${unit}, but ${rule}`);
  };
  return {
    read: sizeReader(reference ? (_, values) => reference.read(values) : () => source, 0, adjust, path),
    write,
    writeAround(output, body, value) {
      const from = output.size;
      body(output, value);
      write(output, output.size - from);
    },
  };
}

function toNumber(stated: unknown): number {
  if (typeof stated === 'number') return stated;
  return typeof stated === 'bigint' ? Number(stated) : Number.NaN;
}

/** One function for every kind of size, so that the engine can inline it. The commonest prefixes need no call. */
function sizeReader(readStated: Read, wholeBytes: number, adjust: number, path: string): Read<number> {
  const width = wholeBytes === 1 || wholeBytes === 2 || wholeBytes === 4 ? wholeBytes : 0;
  const least = Math.max(0, -adjust);
  return (cursor, values) => {
    const { at, view } = cursor;
    if (width > 0 && at + width <= cursor.end) {
      // With its top bit clear, a number is the same signed or unsigned.
      const stated = width === 4 ? view.getInt32(at) : width === 2 ? view.getInt16(at) : view.getInt8(at);
      if (stated >= least) {
        cursor.at = at + width;
        return stated + adjust;
      }
    }
    const stated = readStated(cursor, values);
    return cursor.stopped ? 0 : checked(cursor, stated, adjust, path);
  };
}

function checked(cursor: Cursor, stated: unknown, adjust: number, path: string): number {
  const size = toNumber(stated) + adjust;
  if (size >= 0 && Number.isInteger(size)) return size;
  cursor.fail(path, `${describe(stated)} is not a possible size`);
  return 0;
}

function prefix(compiler: Compiler, node: Node, unit: string, adjust: number): SizeCoder {
  const { path, bit } = compiler;
  const { read, write: writeNumber, bits, sizeOf, big, wholeBytes = 0 } = compiler.measureInPlace(node);
  // A prefix that starts inside a byte adds only the bytes behind that one.
  const fixedSize = Math.ceil((bit + bits) / 8) - Math.ceil(bit / 8);
  const sizeOfPrefix = Number.isNaN(bits) ? sizeOf : () => fixedSize;
  const reserved = sizeOfPrefix?.(0) ?? 0;

  function write(output: Output, size: number): void {
    try {
      writeNumber(output, big ? BigInt(size - adjust) : size - adjust);
    } catch (error) {
      if (!(error instanceof WireError && 'path' in error) || error.code !== 'EBADMSG') throw error;
      if (size < adjust) throw output.refusal(path, `it has ${size} ${unit}, but must have ${adjust} or more`);
      throw output.refusal(path, `its prefix cannot say ${size} ${unit}`, 'EMSGSIZE', error);
    }
  }

  return {
    read: sizeReader(read, wholeBytes, adjust, path),
    write,
    writeAround(output, body, value) {
      const place = output.size;
      output.claim(reserved, path);
      body(output, value);
      const size = output.size - place - reserved;
      if (sizeOfPrefix === undefined) {
        const bytes = output.written.slice(place);
        output.end -= size;
        write(output, size);
        writeBytes(output, bytes, path);
        return;
      }
      const extra = sizeOfPrefix(size - adjust) - reserved;
      if (extra > 0) {
        const from = output.claim(extra, path) - size;
        output.memory.copyWithin(from + extra, from, from + size);
      }
      output.end = output.start + place;
      write(output, size);
      output.end += size;
    },
  };
}
