import { checkLimit, checkObject } from '../../../core/arguments.js';
import type { Coder } from '../engine/coder.js';
import { around, type Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import { tooLarge } from '../engine/errors.js';
import type { Body, BodyNeeds, BodyValue, Declared } from '../types.js';
import { bodyOf } from './struct.js';

/** The limits of {@link bounded}. Both hold for reading and for writing. */
export interface LayoutLimits {
  /** The most bytes that the layout may take, headers included; more is `EMSGSIZE`. Default 16 MiB. */
  maxBytes?: number;
  /** How deeply `recursive` layouts may nest; deeper is `EBADMSG`. Default 128. */
  maxDepth?: number;
}

export interface BoundedNode extends Node {
  readonly kind: 'bounded';
  readonly body: Node;
}

/** The same layout with other limits. Inside another layout, the `maxBytes` of the whole frame holds as well. */
export function bounded<B extends Body>(layout: B, limits: LayoutLimits): Declared<BodyValue<B>, BodyNeeds<B>> {
  const body = bodyOf('layout', layout);
  const { maxBytes, maxDepth } = checkObject(limits);
  if (maxBytes !== undefined) checkLimit('maxBytes', maxBytes);
  if (maxDepth !== undefined) checkLimit('maxDepth', maxDepth, 1);
  return define<BoundedNode>({
    kind: 'bounded',
    ...around(body),
    maxBytes: maxBytes ?? body.maxBytes,
    compile(compiler, asPart) {
      const coder = compiler.with({ maxDepth: maxDepth ?? compiler.maxDepth }, () => compiler.compile(body, asPart));
      return maxBytes === undefined ? coder : limited(coder, maxBytes, compiler.path);
    },
  });
}

function limited({ read, write, big }: Coder, most: number, path: string): Coder {
  return {
    big,
    read(cursor, values) {
      const { start, end, limit, maxBytes } = cursor;
      const from = cursor.resuming ? start + cursor.restore<number>() : cursor.at;
      if (from + most < limit) {
        cursor.limit = from + most;
        cursor.maxBytes = most;
        if (from + most < end) cursor.end = from + most;
      }
      const value = read(cursor, values);
      cursor.end = end;
      cursor.limit = limit;
      cursor.maxBytes = maxBytes;
      return cursor.stopped ? cursor.save(from - start) : value;
    },
    write(output, value) {
      const from = output.size;
      write(output, value);
      if (output.size - from <= most) return;
      output.end = output.start + from;
      throw output.refusal(path, tooLarge(most), 'EMSGSIZE');
    },
  };
}
