import { badArgument, checkFunction } from '../../../core/arguments.js';
import type { ReadCodec } from '../../../core/codec.js';
import type { Coder } from '../engine/coder.js';
import type { Compiler, Node } from '../engine/compiler.js';
import { define, nodeOf } from '../engine/define.js';
import { checkScalars, compileTags } from '../engine/tags.js';
import type { Declared, Field, Infer, Needs, Scalar } from '../types.js';

export interface OneOfNode extends Node {
  readonly kind: 'oneOf';
  readonly tag: Node;
  readonly tags: readonly unknown[];
  readonly bodies: readonly Node[];
  readonly tests: readonly ((value: unknown) => boolean)[];
}

/**
 * A union of bare values. A tag picks one of the `cases`, each `[tagValue, layout, test]`. A value is written by the
 * first case whose test it passes.
 *
 * ```ts
 * oneOf(string({ size: 1 }), [
 *   [':', decimal({ end: '\n' }), (value) => typeof value === 'number'],
 *   ['+', string({ end: '\n' }), (value) => typeof value === 'string'],
 * ]); // number | string
 * ```
 */
export function oneOf<
  Tag extends Scalar,
  Cases extends readonly (readonly [NoInfer<Tag>, Field, (value: unknown) => boolean])[],
>(tag: ReadCodec<Tag>, cases: Cases): Declared<Infer<Cases[number][1]>, Needs<Cases[number][1]>> {
  if (!Array.isArray(cases) || !cases.every(Array.isArray)) {
    throw badArgument('cases', 'an array of [tagValue, layout, test]', cases);
  }
  const node: OneOfNode = {
    kind: 'oneOf',
    asPart: 'spread',
    tag: nodeOf('tag', tag),
    tags: cases.map(([value]) => value),
    bodies: cases.map(([, layout]) => nodeOf('The layout of a case', layout)),
    tests: cases.map(([, , test]) => checkFunction('The test of a case', test)),
    compile: (compiler) => compileOneOf(compiler, node),
  };
  checkScalars('tag', node.tags);
  return define(node);
}

function compileOneOf(compiler: Compiler, node: OneOfNode): Coder {
  const { path } = compiler;
  const { tests } = node;
  const { read: readTag, write: writeTag } = compileTags(compiler, node.tag, node.tags);
  const coders = compiler.alternatives(node.bodies.map((body) => () => compiler.compile(body)));
  const reads = coders.map(({ read }) => read);
  return {
    read(cursor, values) {
      let index = cursor.resuming ? cursor.restore<number>() : -1;
      if (index < 0) index = readTag(cursor, values);
      const value = cursor.stopped ? undefined : reads[index](cursor, values);
      return cursor.stopped ? cursor.save(index) : value;
    },
    write(output, value) {
      const index = tests.findIndex((test) => test(value));
      if (index < 0) throw output.mismatch(path, 'a value that passes the test of a case', value);
      writeTag(output, index);
      coders[index].write(output, value);
    },
  };
}
