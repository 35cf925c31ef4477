import { describe } from '../../../core/arguments.js';
import type { Coder } from './coder.js';
import type { Scope } from './scope.js';

/** A part whose keys are known only once it has been read, such as a `convert` or a JSON codec. */
export function spreadPart({ read, write }: Coder, scope: Scope, path: string): Coder {
  const { slot, others } = scope.declareSpread();
  return {
    read(cursor, values) {
      const value = read(cursor, values);
      if (cursor.stopped || value === undefined) return;
      const isObject = typeof value === 'object' && value !== null && !(Symbol.iterator in value);
      if (isObject) values[slot] = value;
      else cursor.fail(path, `a part must give an object of fields, not ${describe(value)}`);
    },
    write(output, object) {
      write(output, Object.fromEntries(Object.entries(object as object).filter(([key]) => !others.has(key))));
    },
  };
}
