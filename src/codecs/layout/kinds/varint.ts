import { checkObject } from '../../../core/arguments.js';
import { type Node, VARIES } from '../engine/compiler.js';
import type { Cursor } from '../engine/cursor.js';
import { define } from '../engine/define.js';
import type { Layout } from '../types.js';

export interface VarintNode extends Node {
  readonly kind: 'varint';
  readonly signed: boolean;
}

/** Enough for 64 bits. Without a bound, zero groups could pad a number for ever. */
const MAX_GROUPS = 10;

/**
 * A safe integer in groups of seven bits, lowest first (LEB128), as in protobuf and MQTT. If `signed`, it is zigzag
 * coded: 0, -1, 1, -2 are written as 0, 1, 2, 3.
 *
 * ```text
 * 300    1 0101100   0 0000010
 * ```
 */
export function varint(options: { signed?: boolean } = {}): Layout<number> {
  const { signed = false } = checkObject(options);
  // The sign is the lowest bit of the first group. It is kept apart, as twice a safe integer may not be safe.
  const signBits = signed ? 1 : 0;
  const firstScale = 0x80 >> signBits;
  const magnitudeOf = (value: number): number => (value < 0 ? -value - 1 : value);

  function sizeOf(value: number): number {
    const magnitude = magnitudeOf(value);
    let size = 1;
    for (let scale = firstScale; scale <= magnitude; scale *= 128) size++;
    return size;
  }

  function read(cursor: Cursor, path: string): number | undefined {
    const { bytes, at, end } = cursor;
    if (at >= end) return cursor.lack(1, path);
    let magnitude = (bytes[at] & 0x7f) >> signBits;
    let size = 1;
    for (let scale = firstScale; bytes[at + size - 1] >= 0x80; scale *= 128) {
      if (size === MAX_GROUPS) return tooLong(cursor, size, path);
      if (at + size >= end) return cursor.lack(size + 1, path);
      magnitude += (bytes[at + size++] & 0x7f) * scale;
      if (magnitude + (bytes[at] & signBits) > Number.MAX_SAFE_INTEGER) return tooLong(cursor, size, path);
    }
    cursor.at = at + size;
    return bytes[at] & signBits ? -magnitude - 1 : magnitude;
  }

  return define<VarintNode>({
    kind: 'varint',
    signed,
    compile(compiler) {
      compiler.checkAligned('a varint must start');
      compiler.advance(VARIES);
      const { path } = compiler;
      return {
        sizeOf,
        read: (cursor) => read(cursor, path),
        write(output, value) {
          if (typeof value !== 'number' || !Number.isSafeInteger(value) || (value < 0 && !signed)) {
            throw output.mismatch(path, signed ? 'a safe integer' : 'a safe integer, 0 or more', value);
          }
          let at = output.claim(sizeOf(value), path);
          const { memory } = output;
          const magnitude = magnitudeOf(value);
          let group = ((magnitude << signBits) & 0x7f) | (value < 0 ? 1 : 0);
          for (let rest = Math.floor(magnitude / firstScale); rest > 0; rest = Math.floor(rest / 128)) {
            memory[at++] = group | 0x80;
            group = rest & 0x7f;
          }
          memory[at] = group;
        },
      };
    },
  });
}

function tooLong(cursor: Cursor, size: number, path: string): undefined {
  cursor.at += size;
  return cursor.fail(path, `the varint is past 2^53, or longer than ${MAX_GROUPS} bytes`);
}
