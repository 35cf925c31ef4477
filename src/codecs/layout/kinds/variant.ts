import { badArgument, checkObject, describe } from '../../../core/arguments.js';
import type { ReadCodec } from '../../../core/codec.js';
import type { PlainObject } from '../../shared/nested-values.js';
import type { Coder, Values } from '../engine/coder.js';
import type { Compiler, Node } from '../engine/compiler.js';
import { define, nodeOf } from '../engine/define.js';
import { checkKey, compileSteps, declareField, type Entry, entriesOf, sequenceOf } from '../engine/parts.js';
import { type Scope, takeBranch } from '../engine/scope.js';
import { checkScalars, compileTags, type TagSource } from '../engine/tags.js';
import type { Declared, Flat, Infer, Needs, Part, PartsNeeds, PartsValue, Scalar } from '../types.js';

export interface VariantNode extends Node {
  readonly kind: 'variant';
  readonly key: string;
  readonly tag: TagSource;
  readonly cases: readonly { readonly name: string; readonly tag: unknown; readonly entries: readonly Entry[] }[];
  readonly otherwise: readonly Entry[] | undefined;
}

/** The name of the case that `otherwise` reads, and the field in which it keeps the tag. */
export const UNKNOWN_CASE = 'unknown';
export const KEPT_TAG = 'tag';

type TagValue<Tag> = Tag extends string ? Scalar : Infer<Tag>;

/** What `otherwise` adds. An earlier field keeps its tag itself. */
type KeptTag<Tag> = Tag extends string ? unknown : { tag: Infer<Tag> };

type CaseParts<Case> = Case extends readonly [unknown, ...infer Parts] ? Parts : never;

type CaseValue<Key extends string, Name, Parts, More = unknown> = PartsValue<Parts, { [K in Key]: Name } & More>;

type VariantValue<Key extends string, Tag, Cases, Otherwise> =
  | { [Name in keyof Cases]: CaseValue<Key, `${Name & (string | number)}`, CaseParts<Cases[Name]>> }[keyof Cases]
  | ([Otherwise] extends [never] ? never : CaseValue<Key, 'unknown', [Otherwise], KeptTag<Tag>>);

type VariantNeeds<Key extends string, Tag, Cases, Otherwise> =
  | Needs<Tag>
  | PartsNeeds<CaseParts<Cases[keyof Cases]>, Key>
  | ([Otherwise] extends [never] ? never : PartsNeeds<[Otherwise], Key | keyof KeptTag<Tag>>);

/**
 * A discriminated union. A tag picks one of the `cases`, each `name: [tagValue, ...parts]`, and the value has that name
 * under `key`. Any other tag is an error, unless the part `otherwise` reads what follows it: that value has the name
 * `'unknown'`, and keeps the tag as `tag`.
 *
 * `tag` is a layout, or the name of an earlier field. That field stays in the value, and the encoder checks it.
 *
 * ```ts
 * variant('type', uint(8), { ping: [1], move: [2, { x: int(16) }] }); // { type: 'ping' } | { type: 'move', x }
 * ```
 */
export function variant<
  Key extends string,
  Tag extends ReadCodec<Scalar> | string,
  Cases extends { readonly [name: string]: readonly [TagValue<NoInfer<Tag>>, ...Part[]] },
  Otherwise extends Part = never,
>(
  key: Key,
  tag: Tag,
  cases: Cases,
  options: { otherwise?: Otherwise } = {},
): Declared<Flat<VariantValue<Key, Tag, Cases, Otherwise>>, VariantNeeds<Key, Tag, Cases, Otherwise>> {
  const { otherwise } = checkObject(options);
  const node: VariantNode = {
    kind: 'variant',
    asPart: 'fields',
    key: checkKey(key),
    tag: typeof tag === 'string' ? checkKey(tag) : nodeOf('tag', tag),
    cases: Object.entries(cases).map(([name, each]) => {
      if (!Array.isArray(each)) throw badArgument(`The case ${name}`, 'an array: [tagValue, ...parts]', each);
      if (otherwise && name === UNKNOWN_CASE) throw new RangeError(`otherwise takes the name ${describe(name)}`);
      return { name, tag: each[0], entries: entriesOf(each.slice(1)) };
    }),
    otherwise: otherwise === undefined ? undefined : entriesOf([otherwise]),
    compile: (compiler, asPart) => compiler.object(asPart, (scope) => compileVariant(compiler, scope, node)),
  };
  checkScalars(
    'tag',
    node.cases.map((each) => each.tag),
  );
  return define(node);
}

function compileVariant(compiler: Compiler, scope: Scope, node: VariantNode): Coder {
  const { path } = compiler;
  const { key, otherwise } = node;
  const keyPath = `${path}.${key}`;
  const known = node.cases.map(({ tag }) => tag);
  const cases = otherwise ? [...node.cases, { name: UNKNOWN_CASE, entries: otherwise }] : node.cases;
  const names = cases.map(({ name }) => name);
  const indexes = new Map<unknown, number>(names.map((name, index) => [name, index]));
  const expected = `one of ${names.map(describe).join(', ')}`;

  let tagSlot: number | undefined;
  const keepTag = (tag: unknown, values: Values): number => {
    if (tagSlot !== undefined) values[tagSlot] = tag;
    return known.length;
  };
  const tags = compiler.with({ path: keyPath }, () => compileTags(compiler, node.tag, known, otherwise && keepTag));
  const { slot } = declareField(compiler, scope, key, (name) => {
    if (!indexes.has(name)) throw compiler.mistake(`${describe(name)} cannot occur: ${key} is ${expected}`);
  });

  const branches: number[] = [];
  const compileCase = (index: number, branch: number): Coder => {
    branches[index] = branch;
    if (index === known.length && typeof node.tag !== 'string') tagSlot = declareField(compiler, scope, KEPT_TAG).slot;
    return compiler.with({ path: `${path}.${names[index]}` }, () =>
      sequenceOf(compileSteps(compiler, scope, cases[index].entries)),
    );
  };
  const coders = scope.inCases((inCase) =>
    compiler.alternatives(cases.map((_, index) => () => inCase((branch) => compileCase(index, branch)))),
  );
  const reads = coders.map(({ read }) => read);

  return {
    read(cursor, values) {
      let index = cursor.resuming ? cursor.restore<number>() : -1;
      if (index < 0) {
        index = tags.read(cursor, values);
        if (cursor.stopped) return cursor.save(-1);
        values[slot] = names[index];
        takeBranch(values, branches[index]);
      }
      reads[index](cursor, values);
      if (cursor.stopped) cursor.save(index);
    },
    write(output, value) {
      const object = value as PlainObject;
      const index = indexes.get(object[key]);
      if (index === undefined) throw output.mismatch(keyPath, expected, object[key]);
      if (index < known.length) tags.write(output, index);
      else tags.writeUnknown(output, object[KEPT_TAG]);
      coders[index].write(output, object);
    },
  };
}
