// A declaration is a tree of nodes, which are data. At its first use as a codec, each node is compiled to a coder.

import { describe } from '../../../core/arguments.js';
import { WireError } from '../../../core/wire-error.js';
import type { Coder, Read } from './coder.js';
import { reasonOf } from './errors.js';
import { writeFrame } from './output.js';
import { type Reference, Scope } from './scope.js';
import { spreadPart } from './spread-part.js';
import { showPath } from './trail.js';

export interface Node {
  readonly kind: string;
  /**
   * How it stands as a part of an object. It adds its own `'fields'`, or gives a value that may turn out to be an
   * object, which is then `'spread'`. Without either it needs a name.
   */
  readonly asPart?: 'fields' | 'spread';
  /** Set if it does not always give a value. */
  readonly absent?: 'sometimes' | 'always';
  /** Set if it replaces the default limit. */
  readonly maxBytes?: number;
  compile(compiler: Compiler, asPart: boolean): Coder;
}

/** What a node has that stands around `body` and gives its value. */
export function around(body: Node): Pick<Node, 'asPart' | 'absent'> & { readonly body: Node } {
  return { body, asPart: 'fields', absent: body.absent };
}

/** The size of whatever depends on its value. Any sum that includes it varies too. */
export const VARIES = Number.NaN;

const DEFAULT_MAX_DEPTH = 128;

/** Something that takes the rest of its region, but for the `leaves` bits of the fixed fields behind it. */
export interface Rest {
  leaves: number;
  /** Nothing at all may follow. */
  readonly last: boolean;
}

/** A coder, the bits that it takes, and what in it takes the rest of the region. */
export interface Measured extends Coder {
  readonly bits: number;
  readonly rests: readonly Rest[];
}

/** Walks a declaration in the order of its bytes, knows where it is, and finds its mistakes. */
export class Compiler {
  path = '';
  /** How many bits of the present byte are taken. */
  bit = 0;
  inRegion = false;
  maxDepth = DEFAULT_MAX_DEPTH;
  scope: Scope | undefined;
  /** How many regions there have been. A value that has one inside may be missing after a fault. */
  regions = 0;
  /** How many uses of earlier fields there have been. */
  references = 0;
  /** For each recursive layout that is being compiled, what stands for it inside itself. */
  readonly selves = new Map<Node, () => Coder>();
  #bits = 0;
  #rests: Rest[] = [];

  mistake(message: string, cause?: unknown): TypeError {
    const place = this.path ? ` at ${showPath(this.path)}` : '';
    return new TypeError(`The layout is wrong${place}: ${message}`, cause === undefined ? {} : { cause });
  }

  /** As a part, a node adds its fields to the object of `scope`. */
  compile(node: Node, asPart = false): Coder {
    if (!asPart || node.asPart === 'fields') return node.compile(this, asPart);
    if (node.asPart === 'spread') return spreadPart(node.compile(this, false), this.scope as Scope, this.path);
    throw this.mistake(`a part must give an object or nothing, so put this ${node.kind} in a record: { name: … }`);
  }

  /** Runs `compile` with other settings. */
  with<T>(settings: Partial<Pick<Compiler, 'path' | 'inRegion' | 'maxDepth' | 'scope'>>, compile: () => T): T {
    const { path, inRegion, maxDepth, scope } = this;
    Object.assign(this, settings);
    const result = compile();
    Object.assign(this, { path, inRegion, maxDepth, scope });
    return result;
  }

  /** Compiles fields into the present object if they are a part of it, and else into one of their own. */
  object(asPart: boolean, compile: (scope: Scope) => Coder): Coder {
    if (asPart) return compile(this.scope as Scope);
    const scope = new Scope(this.scope);
    const parts = this.with({ scope }, () => compile(scope));
    return scope.close(parts, this.path);
  }

  refer(key: string): Reference {
    const reference = this.scope?.find(key);
    if (!reference) throw this.mistake(`no earlier field is called ${describe(key)}`);
    if (!reference.name.usable) throw this.mistake(`only some cases have the field ${describe(key)}`);
    this.references++;
    return reference;
  }

  /** An earlier field that chooses what comes next, by whether it is one of `choices`. */
  referToChoice(key: string, choices: readonly unknown[]): { read: Read; written(): unknown } {
    const { path } = this;
    const { name, read, written } = this.refer(key);
    for (const choice of choices) name.check?.(choice);
    return {
      written,
      read(cursor, values) {
        const value = read(values);
        // A fault in an earlier region may have left the field unread, and then the end of the frame is unknown.
        return value === undefined && cursor.deferred ? cursor.fail(path, `${key} is unknown`) : value;
      },
    };
  }

  checkAligned(what: string): void {
    if (this.bit !== 0) throw this.mistake(`${what} on a byte boundary, but ${this.bit} of 8 bits are taken`);
  }

  /** Counts bits, without moving within the byte. */
  advance(bits: number): void {
    if (bits !== 0 && this.#rests.some(({ last }) => last || Number.isNaN(bits))) {
      throw this.mistake('it follows something that takes the rest of the region, and leaves no room for it');
    }
    for (const rest of this.#rests) rest.leaves += bits;
    this.#bits += bits;
  }

  takeRest(last = false): Rest {
    if (!this.inRegion) throw this.mistake('it takes the rest of no region; give it a size or an end, or use sized()');
    const rest = { leaves: 0, last };
    this.advance(VARIES);
    this.#rests.push(rest);
    return rest;
  }

  /** Compiles without counting, which is left to the caller. */
  measure(compile: () => Coder): Measured {
    const [bits, rests] = [this.#bits, this.#rests];
    this.#bits = 0;
    this.#rests = [];
    const measured = { ...compile(), bits: this.#bits, rests: this.#rests };
    this.#bits = bits;
    this.#rests = rests;
    return measured;
  }

  /** Compiles and counts as usual, and tells the size too. */
  measureInPlace(node: Node, asPart = false): Measured {
    const measured = this.measure(() => this.compile(node, asPart));
    this.advance(measured.bits);
    this.#rests.push(...measured.rests);
    return measured;
  }

  /** Compiles coders that start at the same place, of which one is used. */
  alternatives(compiles: readonly (() => Coder)[]): Measured[] {
    const { bit } = this;
    const ends = new Set<number>();
    const all = compiles.map((compile) => {
      this.bit = bit;
      const measured = this.measure(compile);
      ends.add(this.bit);
      return measured;
    });
    if (ends.size > 1) throw this.mistake('its alternatives end at different bits of a byte');
    this.advance(all.every(({ bits }) => bits === all[0].bits) ? all[0].bits : VARIES);
    this.#rests.push(...all.flatMap(({ rests }) => rests));
    return all;
  }

  /**
   * The bytes of a value from the declaration, such as a tag, written from bit `bit` of the first on. Gives `undefined`
   * if that is for the user's code to say and it cannot, as with a codec that only reads.
   */
  tryWriting({ write }: Coder, bit: number, value: unknown): Uint8Array | undefined {
    const fromBit: Coder['write'] = (output) => {
      output.claim(bit > 0 ? 1 : 0, '');
      write(output, value);
    };
    try {
      return writeFrame(fromBit, value, Infinity).slice();
    } catch (error) {
      if (error instanceof WireError) throw this.mistake(`${describe(value)} cannot occur. ${reasonOf(error)}`, error);
      return undefined;
    }
  }
}
