import { checkObject, describe } from '../../../core/arguments.js';
import type { ReadCodec } from '../../../core/codec.js';
import type { Node } from '../engine/compiler.js';
import { define, nodeOf } from '../engine/define.js';
import { checkScalars } from '../engine/tags.js';
import type { Layout, Scalar } from '../types.js';

export interface EnumNode extends Node {
  readonly kind: 'enumOf';
  readonly names: readonly string[];
}

/**
 * Names for the values of a layout: `{ name: value }`, or a list of names for 0, 1, 2 … A value without a name is an
 * error.
 */
export function enumOf<const Name extends string>(layout: ReadCodec<number>, names: readonly Name[]): Layout<Name>;
export function enumOf<T extends Scalar, Name extends string>(
  layout: ReadCodec<T>,
  names: { readonly [Key in Name]: NoInfer<T> },
): Layout<Name>;
export function enumOf(layout: ReadCodec<unknown>, given: readonly string[] | Record<string, unknown>): Layout<string> {
  const inner = nodeOf('layout', layout);
  const isList = Array.isArray(checkObject(given));
  const names = (isList ? given : Object.keys(given)) as readonly string[];
  const values = isList ? names.map((_, index) => index) : Object.values(given);
  checkScalars('name', names);
  checkScalars('value', values);
  const nameOf = new Map<unknown, string>(names.map((name, index) => [values[index], name]));
  const valueNamed = new Map<unknown, unknown>(names.map((name, index) => [name, values[index]]));
  return define<EnumNode>({
    kind: 'enumOf',
    names,
    compile(compiler) {
      const { path, bit } = compiler;
      const coder = compiler.compile(inner);
      for (const value of values) compiler.tryWriting(coder, bit, value);
      const { read, write } = coder;
      return {
        read(cursor, fields) {
          const value = read(cursor, fields);
          return cursor.stopped
            ? undefined
            : (nameOf.get(value) ?? cursor.fail(path, `${describe(value)} has no name`));
        },
        write(output, name) {
          const value = valueNamed.get(name);
          if (value === undefined) throw output.mismatch(path, `one of ${names.map(describe).join(', ')}`, name);
          write(output, value);
        },
      };
    },
  });
}
