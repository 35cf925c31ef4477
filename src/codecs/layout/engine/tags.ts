// How `variant` and `oneOf` find the case for a tag.

import { badArgument, describe } from '../../../core/arguments.js';
import type { Coder, Read, Values } from './coder.js';
import type { Compiler, Node } from './compiler.js';
import type { Cursor } from './cursor.js';
import type { Output } from './output.js';

export interface TagCoder {
  /** The tag's own coder. */
  readonly coder: Coder;
  /** Reads a tag, and gives the index of its case. */
  readonly read: Read<number>;
  write(output: Output, index: number): void;
}

/** Throws unless the values can be told apart by `===`. */
export function checkScalars(name: string, values: readonly unknown[]): void {
  if (values.length === 0) throw new RangeError(`There must be at least one ${name}`);
  const seen = new Set();
  for (const value of values) {
    if (!['number', 'bigint', 'string', 'boolean'].includes(typeof value)) {
      throw badArgument(`A ${name}`, 'a number, a bigint, a string or a boolean', value);
    }
    if (seen.has(value)) throw new RangeError(`The ${name} ${describe(value)} is given twice`);
    seen.add(value);
  }
}

/** `onUnknown` gives the index for a tag that is not among `tags`. Without it, such a tag is a fault. */
export function compileTags(
  compiler: Compiler,
  node: Node,
  tags: readonly unknown[],
  onUnknown?: (tag: unknown, values: Values) => number,
): TagCoder {
  const { path, bit } = compiler;
  const coder = compiler.measureInPlace(node);
  const written = tags.map((tag) => compiler.tryWriting(coder, bit, tag));
  const indexes = new Map(tags.map((tag, index) => [tag, index]));

  function read(cursor: Cursor, values: Values): number {
    const tag = coder.read(cursor, values);
    if (cursor.stopped) return -1;
    const index = indexes.get(tag) ?? onUnknown?.(tag, values);
    return index ?? cursor.fail(path, `no case has the tag ${describe(tag)}`) ?? -1;
  }

  if (bit !== 0 || coder.bits !== 8 || written.includes(undefined)) {
    return { coder, read, write: (output, index) => coder.write(output, tags[index]) };
  }
  // Most tags are one byte, which then needs no decoding.
  const bytes = written.map((each) => (each as Uint8Array)[0]);
  const indexOfByte = Int16Array.from({ length: 256 }, (_, byte) => bytes.indexOf(byte));
  return {
    coder,
    read(cursor, values) {
      const index = cursor.at < cursor.end && !cursor.resuming ? indexOfByte[cursor.bytes[cursor.at]] : -1;
      if (index < 0) return read(cursor, values);
      cursor.at++;
      return index;
    },
    write(output, index) {
      const at = output.claim(1, path);
      output.memory[at] = bytes[index];
    },
  };
}
