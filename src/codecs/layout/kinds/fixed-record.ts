// The shortcut for a struct whose fields are all numbers and flags of a fixed width: one size check for them all.

import { generate } from '../../../core/generate.js';
import type { PlainObject } from '../../shared/nested-values.js';
import type { Coder, Fixed, Setter } from '../engine/coder.js';
import type { Step } from '../engine/unrolled.js';

interface FixedField extends Fixed {
  readonly key: string;
  readonly offset: number;
}

/** `fieldByField` is left for input that is cut short and values that are refused, as it names the field. */
export function withShortcut(fieldByField: Coder, steps: readonly Step[]): Coder {
  const fields: FixedField[] = [];
  const behind = steps[0]?.fixed?.behind ?? 0;
  let size = 0;
  for (const { place, fixed } of steps) {
    if (!place || !fixed) return fieldByField;
    fields.push({ ...fixed, key: place.key, offset: behind + size - fixed.behind });
    size += fixed.size;
  }
  return allAtOnce({ size, behind, get: getterOf(fields), setter: setterOf(fields) }, fieldByField);
}

function allAtOnce(fixed: Fixed, { read, write }: Coder): Coder {
  const { size, behind, get, setter } = fixed;
  const { accepts, set } = setter ?? {};
  return {
    fixed,
    read(cursor, values) {
      const { at } = cursor;
      if (at + size > cursor.end || cursor.resuming) return read(cursor, values);
      cursor.at = at + size;
      return get(cursor.view, at - behind);
    },
    write(output, value) {
      const { end } = output;
      if (!set || end + size > output.room || !accepts?.(value)) return write(output, value);
      output.end = end + size;
      set(output.view, end - behind, value);
    },
  };
}

function getterOf(fields: readonly FixedField[]): Fixed['get'] {
  const gets = fields.map(({ get }) => get);
  const keys = fields.map(({ key }) => key);
  const offsets = fields.map(({ offset }) => offset);
  const entries = fields.map(({ key, offset }, index) => `${JSON.stringify(key)}: f${index}(d, at + ${offset})`);
  return (
    generate<Fixed['get']>(gets, `(d, at) => ({ ${entries.join(', ')} })`) ??
    ((view, at) => {
      const object: PlainObject = {};
      for (let index = 0; index < gets.length; index++) object[keys[index]] = gets[index](view, at + offsets[index]);
      return object;
    })
  );
}

/** There is none without generated code: looking each key up twice costs more than going field by field. */
function setterOf(fields: readonly FixedField[]): Setter | undefined {
  const setters = fields.flatMap(({ setter }) => setter ?? []);
  if (setters.length < fields.length) return undefined;
  const values = fields.map(({ key }) => `v[${JSON.stringify(key)}]`);
  const accepts = generate<Setter['accepts']>(
    setters.map((each) => each.accepts),
    `(v) => typeof v === 'object' && v !== null ${values.map((value, index) => `&& f${index}(${value})`).join(' ')}`,
  );
  const set = generate<Setter['set']>(
    setters.map((each) => each.set),
    `(d, at, v) => { ${values.map((value, index) => `f${index}(d, at + ${fields[index].offset}, ${value});`).join(' ')} }`,
  );
  return accepts && set && { accepts, set };
}
