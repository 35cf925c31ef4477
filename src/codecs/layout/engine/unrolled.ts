// The loops over the fields of an object. Where code may be generated each is written out, so that the engine sees
// one name and one callee at each place. The generated text knows nothing of any format, and nothing from the input.

import { generate } from '../../../core/generate.js';
import type { PlainObject } from '../../shared/nested-values.js';
import type { Coder, Values } from './coder.js';
import type { Cursor } from './cursor.js';
import type { Write } from './output.js';

/** A field's name, and where its value is kept while the object is read. */
export interface Place {
  readonly key: string;
  readonly slot: number;
}

/** A field, or without a place, a part that sees the whole object. */
export interface Step extends Coder {
  readonly place?: Place;
}

/** Reads from step `from` on, and gives the index of the step that stopped the cursor, if one did. */
type ReadSteps = (cursor: Cursor, values: Values, from: number) => number;

export function readerOf(steps: readonly Step[]): ReadSteps {
  const reads = steps.map(({ read }) => read);
  const slots = steps.map(({ place }) => place?.slot ?? -1);
  const cases = slots.map(
    (slot, index) =>
      `case ${index}: ${slot < 0 ? '' : `v[${slot}] = `}f${index}(c, v); if (c.stopped) return ${index};`,
  );
  return (
    generate<ReadSteps>(reads, `(c, v, from) => { switch (from) { ${cases.join('\n')} } return 0; }`) ??
    ((cursor, values, from) => {
      for (let index = from; index < reads.length; index++) {
        const value = reads[index](cursor, values);
        if (cursor.stopped) return index;
        if (slots[index] >= 0) values[slots[index]] = value;
      }
      return 0;
    })
  );
}

export function writerOf(steps: readonly Step[]): Write {
  const writes = steps.map(({ write }) => write);
  const keys = steps.map(({ place }) => place?.key);
  const calls = keys.map((key, index) => `f${index}(o, v${key === undefined ? '' : `[${JSON.stringify(key)}]`});`);
  return (
    generate<Write>(writes, `(o, v) => { ${calls.join('\n')} }`) ??
    ((output, object) => {
      for (let index = 0; index < writes.length; index++) {
        const key = keys[index];
        writes[index](output, key === undefined ? object : (object as PlainObject)[key]);
      }
    })
  );
}

export type Build = (values: Values) => PlainObject;

export function builderOf(places: readonly Place[], worthGenerating: boolean): Build {
  const entries = (): string => places.map(({ key, slot }) => `${JSON.stringify(key)}: v[${slot}]`).join(', ');
  return (
    (worthGenerating && generate<Build>([], `(v) => ({ ${entries()} })`)) ||
    ((values) => {
      const object: PlainObject = {};
      for (let index = 0; index < places.length; index++) object[places[index].key] = values[places[index].slot];
      return object;
    })
  );
}
