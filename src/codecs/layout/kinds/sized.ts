import { checkInteger, checkObject } from '../../../core/arguments.js';
import type { Coder, Read, Values } from '../engine/coder.js';
import { around, type Compiler, type Node, VARIES } from '../engine/compiler.js';
import { type Cursor, NO_REGION } from '../engine/cursor.js';
import { define } from '../engine/define.js';
import { compileSize, type SizeSource, sizeSourceOf } from '../engine/size.js';
import type { Body, BodyNeeds, BodyValue, Declared, Needs, Size } from '../types.js';
import { bodyOf } from './struct.js';

export interface SizedNode extends Node {
  readonly kind: 'sized';
  readonly length: SizeSource;
  readonly body: Node;
  readonly adjust: number;
}

const UNKNOWN = -1;

/**
 * A region of `length + adjust` bytes, which the body must fill. `adjust` is negative for a length that counts itself.
 *
 * ```text
 * +--------+-----------------------+
 * | length | body: length + adjust |
 * +--------+-----------------------+
 * ```
 *
 * The body is read once it has all arrived. A fault in it is reported when the whole frame has been consumed, so later
 * replies still reach their requests. If the end of the frame cannot be found, nothing is consumed.
 */
export function sized<S extends Size, B extends Body>(
  length: S,
  body: B,
  options: { adjust?: number } = {},
): Declared<BodyValue<B>, Needs<S> | BodyNeeds<B>> {
  const { adjust = 0 } = checkObject(options);
  const node: SizedNode = {
    kind: 'sized',
    length: sizeSourceOf('length', length),
    ...around(bodyOf('body', body)),
    adjust: checkInteger('adjust', adjust, typeof length === 'number' ? -length : Number.MIN_SAFE_INTEGER),
    compile: (compiler, asPart) => compileSized(compiler, node, asPart),
  };
  return define(node);
}

function compileSized(compiler: Compiler, { length, body, adjust }: SizedNode, asPart: boolean): Coder {
  const { path } = compiler;
  const { read: readSize, writeAround } = compileSize(compiler, length, 'bytes', adjust);
  compiler.checkAligned('a region must start');
  compiler.regions++;
  const { read, write } = compiler.measure(() =>
    compiler.with({ inRegion: true }, () => compiler.compile(body, asPart)),
  );
  compiler.checkAligned('a region must end');
  compiler.advance(typeof length === 'number' ? 8 * (length + adjust) : VARIES);
  return {
    read(cursor, values) {
      let size = cursor.resuming ? cursor.restore<number>() : UNKNOWN;
      if (size === UNKNOWN) size = readSize(cursor, values);
      if (cursor.stopped) return cursor.save(UNKNOWN);
      if (cursor.at + size <= cursor.end) return readRegion(cursor, values, size, read, path);
      cursor.lack(size, path);
      return cursor.save(size);
    },
    write: (output, value) => writeAround(output, write, value),
  };
}

function readRegion(cursor: Cursor, values: Values, size: number, read: Read, path: string): unknown {
  const { end, regionEnd } = cursor;
  const to = cursor.at + size;
  cursor.end = cursor.regionEnd = to;
  const value = read(cursor, values);
  if (cursor.at !== to && !cursor.stopped) cursor.fail(path, `${to - cursor.at} of the region's bytes are left over`);
  cursor.end = end;
  cursor.regionEnd = regionEnd;
  if (!cursor.stopped) return value;
  if (regionEnd !== NO_REGION) return undefined;
  cursor.defer();
  cursor.at = to;
  return undefined;
}
