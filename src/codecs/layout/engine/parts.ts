// The parts of an object, as `struct` and the cases of `variant` list them.

import { badArgument, describe } from '../../../core/arguments.js';
import { isPlainObject } from '../../shared/nested-values.js';
import type { Coder } from './coder.js';
import type { Compiler, Node } from './compiler.js';
import { isField, nodeOf } from './define.js';
import { type Name, type Scope, takeBranch } from './scope.js';
import { type Place, readerOf, type Step, writerOf } from './unrolled.js';

/** A named field, or without a key, a part. */
export interface Entry {
  readonly key?: string;
  readonly node: Node;
}

export function checkKey(key: string): string {
  if (typeof key !== 'string') throw badArgument('The name of a field', 'a string', key);
  // JavaScript puts keys that are numbers first, whatever their place in the record.
  if (key === '__proto__' || /^\d+$/.test(key)) throw new RangeError(`A field cannot be called ${describe(key)}`);
  return key;
}

export function entriesOf(parts: readonly unknown[]): Entry[] {
  return parts.flatMap((part): Entry[] => {
    if (isField(part)) return [{ node: nodeOf('A part', part) }];
    if (!isPlainObject(part)) throw badArgument('A part', 'a record of fields or a layout', part);
    return Object.entries(part).map(([key, field]) => ({
      key: checkKey(key),
      node: nodeOf(`The field ${key}`, field),
    }));
  });
}

export function declareField(compiler: Compiler, scope: Scope, key: string, check?: Name['check']): Place {
  if (scope.has(key)) throw compiler.mistake(`the object already has a field called ${describe(key)}`);
  return scope.declare(key, check);
}

export function compileSteps(compiler: Compiler, scope: Scope, entries: readonly Entry[]): Step[] {
  return entries.map(({ key, node }): Step => {
    if (key === undefined) return compiler.compile(node, true);
    return compiler.with({ path: `${compiler.path}.${key}` }, () => {
      if (node.absent === 'always') return compiler.compile(node, true);
      if (node.absent === undefined) return compileField(compiler, scope, key, node);
      return scope.inBranch((branch) => optional(compileField(compiler, scope, key, node), branch));
    });
  });
}

/** One step after another. */
export function sequenceOf(steps: readonly Step[]): Coder {
  if (steps.length === 1 && steps[0].place === undefined) return steps[0];
  const readSteps = readerOf(steps);
  return {
    read(cursor, values) {
      const index = readSteps(cursor, values, cursor.resuming ? cursor.restore() : 0);
      if (cursor.stopped) cursor.save(index);
    },
    write: writerOf(steps),
  };
}

function compileField(compiler: Compiler, scope: Scope, key: string, node: Node): Step {
  const { bit, references } = compiler;
  const coder = compiler.compile(node);
  const standsAlone = compiler.references === references;
  const check = standsAlone ? (value: unknown) => void compiler.tryWriting(coder, bit, value) : undefined;
  return { ...coder, place: declareField(compiler, scope, key, check) };
}

/** A field whose key is left out when it gives nothing. */
function optional({ read, write, place }: Step, branch: number): Step {
  return {
    place,
    write,
    read(cursor, values) {
      const value = read(cursor, values);
      if (value !== undefined && !cursor.stopped) takeBranch(values, branch);
      return value;
    },
  };
}
