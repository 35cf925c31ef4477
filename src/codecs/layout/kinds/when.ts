import { badArgument, describe } from '../../../core/arguments.js';
import type { PlainObject } from '../../shared/nested-values.js';
import type { Coder } from '../engine/coder.js';
import { around, type Compiler, type Node } from '../engine/compiler.js';
import { define } from '../engine/define.js';
import { checkKey } from '../engine/parts.js';
import { type Scope, takeBranch } from '../engine/scope.js';
import { checkScalars } from '../engine/tags.js';
import type { Body, BodyNeeds, BodyValue, NeedsField, Scalar } from '../types.js';
import { bodyOf } from './struct.js';

export interface WhenNode extends Node {
  readonly kind: 'when';
  readonly field: string;
  readonly values: readonly unknown[];
  readonly body: Node;
}

const NOTHING: Coder = { read() {}, write() {} };

/**
 * A body that is there only when an earlier field has one of `values`. Otherwise its keys are absent from the object,
 * and the encoder refuses a value that has them.
 *
 * ```ts
 * struct({ qos: uint(8), id: when('qos', [1, 2], uint(16)) }); // { qos: number, id?: number }
 * ```
 */
export function when<Name extends string, B extends Body>(
  field: Name,
  values: readonly Scalar[],
  body: B,
): NeedsField<NoInfer<Name> | BodyNeeds<B>, BodyValue<B> | undefined> {
  if (!Array.isArray(values)) throw badArgument('values', 'an array', values);
  checkScalars('value', values);
  const inner = bodyOf('body', body);
  const node: WhenNode = {
    kind: 'when',
    field: checkKey(field),
    values: [...values],
    ...around(inner),
    absent: inner.absent ?? 'sometimes',
    compile: (compiler, asPart) => compileWhen(compiler, node, asPart),
  };
  return define(node);
}

function compileWhen(compiler: Compiler, { field, values: wanted, body }: WhenNode, asPart: boolean): Coder {
  const { path } = compiler;
  const { read: readField, written } = compiler.referToChoice(field, wanted);
  const scope = compiler.scope as Scope;
  const before = scope.members.length;
  const [branch, [{ read, write }]] = scope.inBranch(
    (id) => [id, compiler.alternatives([() => compiler.compile(body, asPart), () => NOTHING])] as const,
  );
  const keys = scope.members.slice(before).flatMap(({ key }) => key ?? []);
  return {
    read(cursor, values) {
      if (!wanted.includes(readField(cursor, values))) return undefined;
      const value = read(cursor, values);
      if (asPart && !cursor.stopped) takeBranch(values, branch);
      return value;
    },
    write(output, value) {
      const actual = written();
      if (wanted.includes(actual)) return write(output, value);
      const stray = asPart ? keys.find((key) => (value as PlainObject)[key] !== undefined) : value;
      if (stray === undefined) return;
      throw output.refusal(asPart ? `${path}.${stray}` : path, `it has no place when ${field} is ${describe(actual)}`);
    },
  };
}
