// Between the layouts that users hold and the nodes inside them.

import { badArgument } from '../../../core/arguments.js';
import type { Decoder, ReadCodec } from '../../../core/codec.js';
import { maxBytesOf } from '../../shared/framing.js';
import { type Refuse, refusing } from '../../shared/refusal.js';
import type { Layout } from '../types.js';
import { codecNode } from './codec-field.js';
import type { Coder } from './coder.js';
import { Compiler, type Node } from './compiler.js';
import { Cursor } from './cursor.js';
import { writeFrame } from './output.js';

/** Shared by the ESM and the CJS copy. */
const NODE = /* @__PURE__ */ Symbol.for('rxwire.layout');

/** Makes the layout of a node. Its type is whatever the caller declares, as only the type checker knows it. */
export function define<N extends Node>(node: N): never {
  const maxBytes = maxBytesOf(node);
  let coder: Coder | undefined;
  // Only its use as a codec shows that a layout is meant to stand alone.
  const compiled = (): Coder => (coder ??= compileFrame(node));
  const layout: Layout<unknown> = {
    maxBytes,
    decoder: refusing((refuse) => () => frameDecoder(compiled(), maxBytes, refuse)),
    encode: (value) => writeFrame(compiled().write, value, maxBytes),
  };
  // Not enumerable, so that `{ ...layout, encode }` is a codec of its own.
  return Object.defineProperty(layout, NODE, { value: node }) as never;
}

export function isField(value: unknown): value is ReadCodec<unknown> {
  return typeof (value as Partial<ReadCodec<unknown>> | undefined)?.decoder === 'function';
}

/** The node of a layout or of any other codec. */
export function nodeOf(name: string, field: unknown): Node {
  if (isField(field)) return (field as { [NODE]?: Node })[NODE] ?? codecNode(field);
  const hint = typeof field === 'function' ? ' (call it, as in flag())' : ' (a record goes in struct())';
  throw badArgument(name, `a layout or a codec${Object(field) === field ? hint : ''}`, field);
}

function compileFrame(node: Node): Coder {
  const compiler = new Compiler();
  const coder = compiler.compile(node);
  compiler.checkAligned('a codec must end');
  return coder;
}

function frameDecoder({ read }: Coder, maxBytes: number, refuse: Refuse<unknown>): Decoder<unknown> {
  let cursor: Cursor | undefined;
  return (input) => {
    cursor ??= new Cursor(maxBytes, refuse);
    try {
      return cursor.readFrame(input, read);
    } catch (thrown) {
      const error = cursor.explain(thrown);
      cursor = undefined;
      throw error;
    }
  };
}
