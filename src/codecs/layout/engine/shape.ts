import { type PlainObject, setOwn } from '../../shared/nested-values.js';
import type { Values } from './coder.js';
import { type Build, builderOf, type Place } from './unrolled.js';

/** Something that an object has when `branch` is taken: a field, or without a key, an object to spread into it. */
export interface Member {
  readonly key: string | undefined;
  readonly slot: number;
  readonly branch: number;
}

/** The branch that is always taken. */
export const TRUNK = 0;

/** Twenty optional fields make a million shapes, and the peer chooses among them. */
const MAX_KEPT_SHAPES = 512;

/** What the shapes of one object share. */
interface Family {
  readonly members: readonly Member[];
  kept: number;
}

/** The keys that an object has after certain cases and conditions, and the quickest way to build such an object. */
export class Shape {
  build: Build = (values) => {
    this.build = this.#makeBuilder();
    return this.build(values);
  };
  readonly #family: Family;
  readonly #branches: readonly number[];
  readonly #kept: boolean;
  readonly #next: (Shape | undefined)[] = [];

  constructor(family: Family, branches: readonly number[] = [TRUNK]) {
    this.#family = family;
    this.#branches = branches;
    this.#kept = family.kept < MAX_KEPT_SHAPES;
    if (this.#kept) family.kept++;
  }

  with(branch: number): Shape {
    return this.#next[branch] ?? this.#add(branch);
  }

  #add(branch: number): Shape {
    const shape = new Shape(this.#family, [...this.#branches, branch]);
    if (shape.#kept) this.#next[branch] = shape;
    return shape;
  }

  #makeBuilder(): Build {
    const members = this.#family.members.filter(({ branch }) => this.#branches.includes(branch));
    const build = builderOf(members.filter(isField), this.#kept);
    const slots = members.filter((member) => !isField(member)).map(({ slot }) => slot);
    return slots.length === 0 ? build : (values) => spreadInto(build(values), values, slots);
  }
}

function isField(member: Member): member is Member & Place {
  return member.key !== undefined;
}

/** These keys come from the input, so they never replace a declared field. */
function spreadInto(object: PlainObject, values: Values, slots: readonly number[]): PlainObject {
  for (const slot of slots) {
    for (const [key, value] of Object.entries(values[slot] ?? {})) {
      if (!Object.hasOwn(object, key)) setOwn(object, key, value);
    }
  }
  return object;
}
