import { checkFunction } from '../../../core/arguments.js';
import type { Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import type { Body, BodyNeeds, BodyValue, Declared } from '../types.js';
import { bodyOf } from './struct.js';

export interface ConvertNode extends Node {
  readonly kind: 'convert';
  readonly body: Node;
  decode(value: unknown): unknown;
}

type Literals = '' | 0 | false | Literals[] | { [key: string]: Literals };

/** Always `never`. While `From` is being inferred, it stops `{ type: 'ping' }` from widening to `{ type: string }`. */
type KeepLiterals<From> = [From] extends [never] ? Literals : never;

/**
 * The same bytes as another type. Each function should undo the other; what they throw passes through unchanged.
 *
 * ```ts
 * convert(int(16), { decode: (tenths) => tenths / 10, encode: (degrees) => Math.round(degrees * 10) });
 * ```
 */
export function convert<From extends Body, T>(
  layout: From,
  mapping: { decode(value: BodyValue<From>): T; encode(value: T): BodyValue<From> | KeepLiterals<From> },
): Declared<T, BodyNeeds<From>> {
  const body = bodyOf('layout', layout);
  const decode = checkFunction('decode', mapping?.decode) as (value: unknown) => unknown;
  const encode = checkFunction('encode', mapping.encode) as (value: unknown) => unknown;
  return define<ConvertNode>({
    kind: 'convert',
    asPart: 'spread',
    absent: body.absent && 'sometimes',
    maxBytes: body.maxBytes,
    body,
    decode,
    compile(compiler) {
      const { regions } = compiler;
      const { read, write } = compiler.compile(body);
      const hasRegion = compiler.regions > regions;
      return {
        read(cursor, values) {
          const value = read(cursor, values);
          // The user's function must not see a value that a fault has left incomplete.
          if (cursor.stopped || (hasRegion && cursor.deferred)) return undefined;
          try {
            return decode(value);
          } catch (error) {
            return cursor.failWith(error);
          }
        },
        write: (output, value) => write(output, encode(value)),
      };
    },
  });
}
