import type { Coder, Fixed } from '../engine/coder.js';
import type { Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import { compileSteps, type Entry, entriesOf, sequenceOf } from '../engine/parts.js';
import { fixedRecord, type Step } from '../engine/unrolled.js';
import type { Declared, Flat, Part, PartsNeeds, PartsValue } from '../types.js';

export interface StructNode extends Node {
  readonly kind: 'struct';
  readonly entries: readonly Entry[];
}

/**
 * One part after another, as one flat object. A part is a record of named fields, or a layout that gives an object or
 * nothing, so `sized`, `checksummed`, `variant`, `when` and `constant` add no nesting.
 *
 * ```ts
 * struct(constant([0xaa, 0x55]), { id: uint(8) }, sized(uint(8), struct({ name: string() }))); // { id, name }
 * ```
 */
export function struct<Parts extends readonly Part[]>(
  ...parts: Parts
): Declared<Flat<PartsValue<Parts>>, PartsNeeds<Parts>> {
  const entries = entriesOf(parts);
  return define<StructNode>({
    kind: 'struct',
    asPart: 'fields',
    entries,
    compile(compiler, asPart) {
      let steps: Step[] = [];
      const coder = compiler.object(asPart, (scope) => {
        steps = compileSteps(compiler, scope, entries);
        return sequenceOf(steps);
      });
      const fixed = asPart ? undefined : fixedRecord(steps);
      return fixed ? allAtOnce(fixed, coder) : coder;
    },
  });
}

/** Going field by field is left for input that is cut short and values that are refused, to name the field. */
function allAtOnce(fixed: Fixed, { read, write }: Coder): Coder {
  const { size, behind, get, accepts, set } = fixed;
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
      if (end + size > output.room || !accepts(value)) return write(output, value);
      output.end = end + size;
      set(output.view, end - behind, value);
    },
  };
}
