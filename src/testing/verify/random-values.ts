// Random values for the nodes of a layout. They are meant to be valid, and the encoder has the last word.

import type { Node } from '../../codecs/layout/engine/compiler.js';
import { define } from '../../codecs/layout/engine/define.js';
import type { Entry } from '../../codecs/layout/engine/parts.js';
import type { SizeSource } from '../../codecs/layout/engine/size.js';
import type { ArrayNode } from '../../codecs/layout/kinds/array.js';
import type { BytesNode } from '../../codecs/layout/kinds/bytes.js';
import { uint } from '../../codecs/layout/kinds/integer.js';
import type { KnownNode } from '../../codecs/layout/kinds/known-node.js';
import { type SizedNode, sized } from '../../codecs/layout/kinds/sized.js';
import type { StringNode } from '../../codecs/layout/kinds/string.js';
import { struct } from '../../codecs/layout/kinds/struct.js';
import { KEPT_TAG, UNKNOWN_CASE, type VariantNode } from '../../codecs/layout/kinds/variant.js';
import type { WhenNode } from '../../codecs/layout/kinds/when.js';
import type { Layout } from '../../codecs/layout/types.js';
import type { PlainObject } from '../../codecs/shared/nested-values.js';
import type { Codec } from '../../core/codec.js';
import { randomFrame } from './random-frame.js';
import { type Chance, NoSample } from './random-scalars.js';

/** An object that is being made. */
interface Draft {
  object: PlainObject;
  /** The node of each field that a later one may still change, to suit itself. */
  free: Map<string, Node>;
}

const MAX_DEPTH = 5;
const MOST_ITEMS = 4;
const TRIES = 40;
/** Stands for an outside field while a body is measured: it takes any value, and writes nothing. */
const STAND_IN: Codec<unknown> = { decoder: () => () => undefined, encode: () => '' };

export class Sampler {
  readonly #chance: Chance;
  /** For each union, the case whose turn is next. */
  readonly #turns = new Map<Node, number>();
  #drafts: Draft[] = [];
  #depth = 0;
  /** The length for whatever takes the rest of the present region. */
  #rest = 0;

  constructor(chance: Chance) {
    this.#chance = chance;
  }

  sample(node: Node): unknown {
    this.#drafts = [];
    this.#depth = 0;
    return this.#make(node, false);
  }

  /** Gives a value; or as a part, adds to the innermost draft. */
  #make(given: Node, asPart: boolean): unknown {
    if (asPart && given.asPart === 'spread') return this.#spread(this.#make(given, false));
    const node = given as KnownNode;
    const chance = this.#chance;
    switch (node.kind) {
      case 'integer':
        return node.bits === 64 ? chance.integer(64, node.signed) : Number(chance.integer(node.bits, node.signed));
      case 'varint':
        return Number(chance.integer(53, node.signed));
      case 'decimal':
        return Number(chance.integer(Math.min(53, 3 * (node.size ?? 18)), node.size !== 1));
      case 'float':
        return chance.float();
      case 'flag':
        return chance.oneIn(2);
      case 'enumOf':
        return chance.pick(node.names);
      case 'constant':
        return undefined;
      case 'bytes':
      case 'string':
        return this.#span(node);
      case 'array':
        return this.#array(node);
      case 'struct':
        return this.#object(asPart, () => this.#entries(node.entries));
      case 'variant':
        return this.#object(asPart, () => this.#variant(node));
      case 'oneOf':
        return this.#inTurn(node, node.bodies.length, (index) => {
          const value = this.#make(node.bodies[index], false);
          if (node.tests.findIndex((test) => test(value)) === index) return value;
          throw new NoSample('A value of one case does not pass its test, or passes that of an earlier case');
        });
      case 'nullable':
        return chance.oneIn(Math.max(1, 4 - this.#depth)) ? null : this.#make(node.body, false);
      case 'when':
        return this.#holds(node) ? this.#make(node.body, asPart) : undefined;
      case 'sized':
        return this.#sized(node, asPart);
      case 'bounded':
      case 'checksummed':
        return this.#make(node.body, asPart);
      case 'convert':
        return node.decode(this.#make(node.body, false));
      case 'recursive':
        return this.#deeper(node.body as Node);
      case 'codec':
        return randomFrame(node.codec, chance);
    }
  }

  get #draft(): Draft {
    return this.#drafts[this.#drafts.length - 1];
  }

  #spread(value: unknown): void {
    if (value !== undefined && (typeof value !== 'object' || value === null || Symbol.iterator in value)) {
      throw new NoSample('A part gives no object');
    }
    this.#draft.object = { ...this.#draft.object, ...value, ...this.#draft.object };
  }

  #object(asPart: boolean, fill: () => void): unknown {
    if (asPart) return fill();
    this.#drafts.push({ object: {}, free: new Map() });
    fill();
    return this.#drafts.pop()?.object;
  }

  #entries(entries: readonly Entry[]): void {
    for (const { key, node } of entries) {
      const value = this.#make(node, key === undefined);
      if (key === undefined || (value === undefined && node.absent)) continue;
      this.#draft.object[key] = value;
      this.#draft.free.set(key, node);
    }
  }

  #variant(node: VariantNode): void {
    const { key, tag, cases, otherwise } = node;
    this.#inTurn(node, cases.length + (otherwise ? 1 : 0), (index) => {
      const chosen = cases.at(index);
      if (typeof tag === 'string') this.#settleTag(tag, node, chosen);
      this.#draft.object[key] = chosen?.name ?? UNKNOWN_CASE;
      if (!chosen && typeof tag !== 'string') this.#draft.object[KEPT_TAG] = checkUnknown(node, this.#make(tag, false));
      this.#entries(chosen?.entries ?? otherwise ?? []);
    });
  }

  #settleTag(field: string, node: VariantNode, chosen: { tag: unknown } | undefined): void {
    const value = this.#settle(field, (_, old) => (chosen ? chosen.tag : old));
    if (!chosen) checkUnknown(node, value);
    else if (value !== chosen.tag) throw new NoSample(`${field} is settled, and picks another case`);
  }

  /** Takes the next case that gives a sample. A union inside itself starts anywhere, or it would never pick itself. */
  #inTurn(node: Node, count: number, make: (index: number) => unknown): unknown {
    const nested = this.#depth > 1;
    let turn = (nested ? undefined : this.#turns.get(node)) ?? this.#chance.below(count);
    return this.#retry(count, () => {
      if (!nested) this.#turns.set(node, turn + 1);
      return make(turn++ % count);
    });
  }

  /** Undoes what a failed try has added or changed. */
  #retry(tries: number, make: () => unknown): unknown {
    const [drafts, depth, rest] = [this.#drafts, this.#depth, this.#rest];
    for (let left = tries; ; left--) {
      this.#drafts = drafts.map(({ object, free }) => ({ object: { ...object }, free: new Map(free) }));
      try {
        return make();
      } catch (error) {
        if (left === 1 || !(error instanceof NoSample)) throw error;
        this.#depth = depth;
        this.#rest = rest;
      }
    }
  }

  #deeper(body: Node): unknown {
    if (++this.#depth > MAX_DEPTH) throw new NoSample('The recursion does not end');
    const value = this.#make(body, false);
    this.#depth--;
    return value;
  }

  #holderOf(key: string): Draft | undefined {
    return this.#drafts.findLast(({ object }) => Object.hasOwn(object, key));
  }

  /** Gives an earlier field the value that `choose` picks, unless something depends on it already. */
  #settle(key: string, choose: (node: Node, value: unknown) => unknown): unknown {
    const holder = this.#holderOf(key);
    const node = holder?.free.get(key);
    if (holder && node) holder.object[key] = choose(node, holder.object[key]);
    holder?.free.delete(key);
    return holder?.object[key];
  }

  #holds({ field, values }: WhenNode): boolean {
    const favoured = this.#depth < MAX_DEPTH - 1 && this.#chance.oneIn(2);
    return values.includes(this.#settle(field, (_, value) => (favoured ? this.#chance.pick(values) : value)));
  }

  #size(source: SizeSource, most = Infinity): number {
    if (typeof source === 'number') return source;
    const choose = (node: Node): number => this.#chance.length(Math.min(most, largestOf(node)));
    if (typeof source === 'object') return choose(source);
    return checkSmall(this.#settle(source, (node, old) => likeOld(choose(node), old)));
  }

  #span(node: BytesNode | StringNode): unknown {
    const chance = this.#chance;
    const { size: source, end } = node;
    const size = source === undefined ? (end ? chance.length(Infinity) : this.#rest) : this.#size(source);
    const avoid = source === undefined ? end?.[0] : undefined;
    if (node.kind === 'bytes') return chance.bytes(size, avoid);
    const latin1 = node.charset === 'latin1';
    return node.pad === undefined
      ? chance.text(size, latin1, avoid)
      : chance.text(chance.length(size), latin1, node.pad);
  }

  #array({ item, count, end }: ArrayNode): unknown[] {
    const most = Math.max(0, MOST_ITEMS - this.#depth);
    const rest = this.#depth > 0 ? Math.min(this.#rest, most) : this.#rest;
    const length = count !== undefined ? this.#size(count, most) : end ? this.#chance.length(most) : rest;
    return Array.from({ length }, () => this.#make(item, false));
  }

  #sized({ length, body, adjust }: SizedNode, asPart: boolean): unknown {
    const outerRest = this.#rest;
    const make = (rest: number): unknown => {
      this.#rest = rest;
      const value = this.#make(body, asPart);
      this.#rest = outerRest;
      return value;
    };
    const least = Math.max(0, adjust);
    if (typeof length === 'object') return make(least + this.#size(length));
    let rest = least + this.#chance.length(Infinity);
    return this.#retry(TRIES, () => {
      const outside: PlainObject = Object.assign({}, ...this.#drafts.map(({ object }) => object));
      const before = asPart ? Object.keys(this.#draft.object) : undefined;
      const value = make(rest);
      const size = this.#measure(body, Object.keys(outside), before, value);
      const stated =
        typeof length === 'number' ? length : this.#settle(length, (_, old) => likeOld(size - adjust, old));
      const wanted = checkSmall(stated) + adjust;
      if (size === wanted) return value;
      // The next try goes by the difference, which is exact for bytes, or by the ratio, which suits items.
      rest = Math.max(0, this.#chance.oneIn(2) ? rest + wanted - size : Math.round((rest * wanted) / (size || 1)));
      throw new NoSample(`No sample fills the region of ${wanted} bytes`);
    });
  }

  /** The bytes of a body, which may depend on the `outside` fields. A part has added all keys but those `before`. */
  #measure(body: Node, outside: string[], before: string[] | undefined, value: unknown): number {
    const region = sized(uint(32), before ? struct(define(body) as Layout<object>) : (define(body) as Layout<unknown>));
    const layout: Layout<object> = struct(Object.fromEntries(outside.map((key) => [key, STAND_IN])), { '': region });
    const added = before && Object.entries(this.#draft.object).filter(([key]) => !before.includes(key));
    const fields = Object.assign({}, ...this.#drafts.map(({ object }) => object));
    return layout.encode({ ...fields, '': added ? Object.fromEntries(added) : value }).length - 4;
  }
}

function checkUnknown({ cases }: VariantNode, tag: unknown): unknown {
  if (cases.every((each) => each.tag !== tag)) return tag;
  throw new NoSample('No tag is unknown');
}

function largestOf(given: Node): number {
  const node = given as KnownNode;
  if (node.kind === 'integer') return 2 ** (node.signed ? node.bits - 1 : node.bits) - 1;
  return node.kind === 'decimal' ? 10 ** (node.size ?? Infinity) - 1 : Infinity;
}

function likeOld(size: number, old: unknown): number | bigint {
  return typeof old === 'bigint' ? BigInt(size) : size;
}

/** A field that a condition has settled may be far too large for a size. */
function checkSmall(stated: unknown): number {
  const size = Number(stated);
  if (Math.abs(size) <= 65_536) return size;
  throw new NoSample(`${String(stated)} is no size for a sample`);
}
