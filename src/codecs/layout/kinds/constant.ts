import { describe } from '../../../core/arguments.js';
import type { ReadCodec } from '../../../core/codec.js';
import type { Coder } from '../engine/coder.js';
import type { Compiler, Node } from '../engine/compiler.js';
import { define, isField, nodeOf } from '../engine/define.js';
import { expectMark, markOf, writeBytes } from '../engine/marks.js';
import type { Layout, Mark } from '../types.js';

export interface ConstantNode extends Node {
  readonly kind: 'constant';
}

/**
 * Bytes that are always the same, such as a sync word: given as they are, or as what a layout writes for a value. They
 * are absent from the value, and reading fails at the first byte that differs.
 */
export function constant(bytes: Mark): Layout<undefined>;
export function constant<T>(layout: ReadCodec<T>, value: NoInfer<T>): Layout<undefined>;
export function constant(source: Mark | ReadCodec<unknown>, value?: unknown): Layout<undefined> {
  const given = isField(source) ? nodeOf('layout', source) : markOf('A constant', source);
  return define<ConstantNode>({
    kind: 'constant',
    asPart: 'fields',
    absent: 'always',
    compile(compiler) {
      if ('kind' in given) return writtenConstant(compiler, given, value);
      compiler.checkAligned('bytes must start');
      return byteConstant(compiler, given);
    },
  });
}

function byteConstant(compiler: Compiler, mark: Uint8Array): Coder {
  const { path } = compiler;
  compiler.advance(8 * mark.length);
  return {
    read: (cursor) => expectMark(cursor, 0, mark, path),
    write: (output) => writeBytes(output, mark, path),
  };
}

function writtenConstant(compiler: Compiler, node: Node, value: unknown): Coder {
  const { path, bit } = compiler;
  const coder = compiler.measure(() => compiler.with({ inRegion: true }, () => compiler.compile(node)));
  const mark = compiler.tryWriting(coder, bit, value);
  if (mark === undefined) throw compiler.mistake(`the constant ${describe(value)} cannot be written`);
  if (bit === 0 && compiler.bit === 0) return byteConstant(compiler, mark);

  const spare = (8 - compiler.bit) % 8;
  const masks = mark.map(() => 0xff);
  masks[0] &= 0xff >> bit;
  masks[masks.length - 1] &= 0xff << spare;
  const behind = bit > 0 ? 1 : 0;
  compiler.advance(8 * mark.length - bit - spare);
  return {
    read(cursor) {
      const from = cursor.at - behind;
      for (let index = 0; index < mark.length; index++) {
        if (from + index >= cursor.end) return cursor.lack(index + 1 - behind, path);
        if (((cursor.bytes[from + index] ^ mark[index]) & masks[index]) === 0) continue;
        cursor.at = from + index + 1;
        return cursor.fail(path, `expected the constant ${describe(value)}`);
      }
      cursor.at = from + mark.length;
    },
    write: (output) => coder.write(output, value),
  };
}
