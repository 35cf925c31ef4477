import type { PlainObject } from '../../shared/nested-values.js';
import type { Coder, Values } from './coder.js';
import type { Cursor } from './cursor.js';
import { type Member, Shape, TRUNK } from './shape.js';
import type { Place } from './unrolled.js';

/** The slots that come before the fields: the values of the enclosing object, and the shape so far. */
const OUTER = 0;
const SHAPE = 1;

/** A field that later ones may depend on. */
export interface Name extends Place {
  /** False if only some cases of a variant have it. */
  readonly usable: boolean;
  /** Throws if the field can never have this value. */
  readonly check?: (value: unknown) => void;
}

/** The way to an earlier field's value. */
export interface Reference {
  readonly name: Name;
  read(values: Values): unknown;
  written(): unknown;
}

/** Notes, while reading, that the object has the members of `branch`. */
export function takeBranch(values: Values, branch: number): void {
  values[SHAPE] = (values[SHAPE] as Shape).with(branch);
}

/** The fields of one flat object, gathered while its parts are compiled. */
export class Scope {
  readonly members: Member[] = [];
  readonly #outer: Scope | undefined;
  /** Cases that have a field of the same name share its slot. */
  readonly #slots = new Map<string | symbol, number>();
  #names = new Map<string, Name>();
  /** For each spread part so far, the keys that are not its own. */
  #spreads: Set<string>[] = [];
  #branch = TRUNK;
  #lastBranch = TRUNK;
  #referredTo = false;
  /** The object that is being written, if a field refers to it. */
  #writing: PlainObject | undefined;

  constructor(outer: Scope | undefined) {
    this.#outer = outer;
  }

  has(key: string): boolean {
    return this.#names.has(key);
  }

  declare(key: string, check?: Name['check']): Place {
    const name = { key, slot: this.#addMember(key), usable: true, check };
    this.#names.set(key, name);
    for (const others of this.#spreads) others.add(key);
    return name;
  }

  /** `others` goes on filling as later fields are declared. */
  declareSpread(): { slot: number; others: ReadonlySet<string> } {
    const others = new Set(this.#names.keys());
    this.#spreads.push(others);
    return { slot: this.#addMember(undefined), others };
  }

  /** Compiles members that the object has only if `takeBranch` is called. */
  inBranch<T>(compile: (branch: number) => T): T {
    const outer = this.#branch;
    this.#branch = ++this.#lastBranch;
    const result = compile(this.#branch);
    this.#branch = outer;
    return result;
  }

  /** Gives `compile` a way to add branches of which exactly one is taken, and which cannot see each other's fields. */
  inCases<T>(compile: (inCase: Scope['inBranch']) => T): T {
    const [names, spreads] = [this.#names, this.#spreads];
    const ends: Map<string, Name>[] = [];
    const allSpreads = new Set(spreads);
    const result = compile((compileCase) => {
      this.#names = new Map(names);
      this.#spreads = [...spreads];
      const compiled = this.inBranch(compileCase);
      ends.push(this.#names);
      for (const others of this.#spreads) allSpreads.add(others);
      return compiled;
    });
    this.#spreads = [...allSpreads];
    this.#names = names;
    for (const [key, { slot }] of ends.flatMap((end) => [...end])) {
      if (!names.has(key)) names.set(key, { key, slot, usable: ends.every((end) => end.get(key)?.usable) });
    }
    return result;
  }

  /** The nearest earlier field called `key`, in this object or one around it. */
  find(key: string): Reference | undefined {
    const name = this.#names.get(key);
    if (name === undefined) {
      const outer = this.#outer?.find(key);
      return outer && { ...outer, read: (values) => outer.read(values[OUTER] as Values) };
    }
    this.#referredTo = true;
    const { slot } = name;
    return { name, read: (values) => values[slot], written: () => this.#writing?.[key] };
  }

  /** Makes the coder of the whole object from that of its parts. */
  close({ read, write }: Coder, path: string): Coder {
    // Copied for each object. V8 may decide that a `new Array` lives long, and then keeps all that it held.
    const blank: Values = Array.from({ length: SHAPE + 1 + this.#slots.size });
    blank[SHAPE] = new Shape({ members: this.members, kept: 0 });
    const writeParts = this.#referredTo ? this.#remembering(write) : write;
    return {
      read(cursor: Cursor, outer) {
        const values = cursor.resuming ? cursor.restore<Values>() : blank.slice();
        values[OUTER] = outer;
        read(cursor, values);
        return cursor.stopped ? cursor.save(values) : (values[SHAPE] as Shape).build(values);
      },
      write(output, value) {
        if (typeof value !== 'object' || value === null) throw output.mismatch(path, 'an object', value);
        writeParts(output, value);
      },
    };
  }

  #remembering(write: Coder['write']): Coder['write'] {
    return (output, value) => {
      const outer = this.#writing;
      this.#writing = value as PlainObject;
      try {
        write(output, value);
      } finally {
        this.#writing = outer;
      }
    };
  }

  #addMember(key: string | undefined): number {
    const id = key ?? Symbol();
    const slot = this.#slots.get(id) ?? SHAPE + 1 + this.#slots.size;
    this.#slots.set(id, slot);
    this.members.push({ key, slot, branch: this.#branch });
    return slot;
  }
}
