import { isPlainObject } from '../../shared/nested-values.js';
import type { Node } from '../engine/compiler.js';
import { define, isField, nodeOf } from '../engine/define.js';
import { compileSteps, type Entry, entriesOf, sequenceOf } from '../engine/parts.js';
import type { Step } from '../engine/unrolled.js';
import type { Declared, Flat, Part, PartsNeeds, PartsValue } from '../types.js';
import { withShortcut } from './fixed-record.js';

export interface StructNode extends Node {
  readonly kind: 'struct';
  readonly entries: readonly Entry[];
}

/**
 * One part after another, as one flat object. A part is a record of named fields, or a layout that gives an object or
 * nothing, so `sized`, `checksummed`, `variant`, `when` and `constant` add no nesting.
 *
 * ```ts
 * struct(constant([0xaa, 0x55]), { id: uint(8) }, sized(uint(8), { name: string() })); // { id, name }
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
      return asPart ? coder : withShortcut(coder, steps);
    },
  });
}

/** The node of a body, where a record of fields means their struct. */
export function bodyOf(name: string, body: unknown): Node {
  return nodeOf(name, isPlainObject(body) && !isField(body) ? struct(body as Part) : body);
}
