// How `variant` and `oneOf` find the case for a tag.

import { badArgument, describe } from '../../../core/arguments.js';
import type { Read, Values } from './coder.js';
import type { Compiler, Node } from './compiler.js';
import type { Cursor } from './cursor.js';
import type { Output } from './output.js';

/** The layout of a tag, or the name of an earlier field that holds it. */
export type TagSource = Node | string;

/** Gives the index for a tag that no case has. */
type OnUnknown = (tag: unknown, values: Values) => number;

export interface TagCoder {
  /** Reads a tag, and gives the index of its case. */
  readonly read: Read<number>;
  /** Writes the tag of a case, or checks that the earlier field has it. */
  write(output: Output, index: number): void;
  /** The same for a tag that no case may have. An earlier field speaks for itself, and `tag` is then unused. */
  writeUnknown(output: Output, tag: unknown): void;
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

/** Without `onUnknown`, a tag that is not among `tags` is a fault. */
export function compileTags(
  compiler: Compiler,
  source: TagSource,
  tags: readonly unknown[],
  onUnknown?: OnUnknown,
): TagCoder {
  return typeof source === 'string'
    ? earlierTags(compiler, source, tags, onUnknown)
    : ownTags(compiler, source, tags, onUnknown);
}

/** One function for every kind of tag, so that the engine can inline it. `bytes` has the tags, if each is one byte. */
function caseReader(
  readTag: Read,
  tags: readonly unknown[],
  path: string,
  onUnknown?: OnUnknown,
  bytes?: readonly number[],
): Read<number> {
  const indexes = new Map(tags.map((tag, index) => [tag, index]));
  const indexOfByte = bytes && Int16Array.from({ length: 256 }, (_, byte) => bytes.indexOf(byte));

  function decode(cursor: Cursor, values: Values): number {
    const tag = readTag(cursor, values);
    if (cursor.stopped) return -1;
    const index = indexes.get(tag) ?? onUnknown?.(tag, values);
    return index ?? cursor.fail(path, `no case has the tag ${describe(tag)}`) ?? -1;
  }

  return (cursor, values) => {
    const { at } = cursor;
    const index = indexOfByte !== undefined && at < cursor.end && !cursor.resuming ? indexOfByte[cursor.bytes[at]] : -1;
    if (index < 0) return decode(cursor, values);
    cursor.at = at + 1;
    return index;
  };
}

function checkUnknown(output: Output, tags: readonly unknown[], tag: unknown, path: string): unknown {
  if (tags.includes(tag)) throw output.refusal(path, `the tag ${describe(tag)} belongs to a known case`);
  return tag;
}

function earlierTags(compiler: Compiler, field: string, tags: readonly unknown[], onUnknown?: OnUnknown): TagCoder {
  const { path } = compiler;
  const { read, written } = compiler.referToChoice(field, tags);
  return {
    read: caseReader(read, tags, path, onUnknown),
    write(output, index) {
      if (written() === tags[index]) return;
      throw output.refusal(path, `its tag is ${describe(tags[index])}, but ${field} is ${describe(written())}`);
    },
    writeUnknown: (output) => void checkUnknown(output, tags, written(), path),
  };
}

function ownTags(compiler: Compiler, node: Node, tags: readonly unknown[], onUnknown?: OnUnknown): TagCoder {
  const { path, bit } = compiler;
  const coder = compiler.measureInPlace(node);
  const written = tags.map((tag) => compiler.tryWriting(coder, bit, tag));
  const writeUnknown: TagCoder['writeUnknown'] = (output, tag) =>
    coder.write(output, checkUnknown(output, tags, tag, path));

  if (bit !== 0 || coder.bits !== 8 || written.includes(undefined)) {
    const read = caseReader(coder.read, tags, path, onUnknown);
    return { read, write: (output, index) => coder.write(output, tags[index]), writeUnknown };
  }
  // Most tags are one byte, which then needs no decoding.
  const bytes = written.map((each) => (each as Uint8Array)[0]);
  return {
    read: caseReader(coder.read, tags, path, onUnknown, bytes),
    writeUnknown,
    write(output, index) {
      const at = output.claim(1, path);
      output.memory[at] = bytes[index];
    },
  };
}
