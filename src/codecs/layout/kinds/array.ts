import { checkObject } from '../../../core/arguments.js';
import type { Coder, Values } from '../engine/coder.js';
import { type Compiler, type Measured, type Node, VARIES } from '../engine/compiler.js';
import type { Cursor } from '../engine/cursor.js';
import { define } from '../engine/define.js';
import { markOf, matching, showBytes, skipMark, writeBytes } from '../engine/marks.js';
import { compileSize, type SizeSource, sizeSourceOf } from '../engine/size.js';
import { ANY_INDEX } from '../engine/trail.js';
import type { Body, BodyNeeds, BodyValue, Declared, Mark, Needs, Size } from '../types.js';
import { bodyOf } from './struct.js';

/** Options of {@link array}: one of them, or neither for the rest of the enclosing region. */
export interface ArrayOptions<S extends Size = Size> {
  /** How many items: a number, the layout of a number that comes just before, or the name of an earlier field. */
  count?: S;
  /** What stands in the place of an item after the last. */
  end?: Mark;
}

export interface ArrayNode extends Node {
  readonly kind: 'array';
  readonly item: Node;
  readonly count: SizeSource | undefined;
  readonly end: Uint8Array | undefined;
}

type Progress = [items: unknown[], count: number, index: number, from: number];

const UNKNOWN = -1;
/** Made at its size, which is no more than an empty array takes for its first item. */
const SHORT_ARRAY = 16;
/** Otherwise a few bytes could stand for any number of items. */
const EMPTY_ITEM = 'an item must take at least one byte, unless the count is fixed';

/** Items of one layout: so many, or up to an end mark, or else the rest of the enclosing region. */
export function array<Item extends Body, S extends Size = never>(
  item: Item,
  options: ArrayOptions<S> = {},
): Declared<BodyValue<Item>[], BodyNeeds<Item> | Needs<S>> {
  const { count, end } = checkObject(options);
  if (count !== undefined && end !== undefined) throw new TypeError('An array takes a count or an end, not both');
  const node: ArrayNode = {
    kind: 'array',
    item: bodyOf('item', item),
    count: count === undefined ? undefined : sizeSourceOf('count', count),
    end: end === undefined ? undefined : markOf('end', end),
    compile: (compiler) => compileArray(compiler, node),
  };
  return define(node);
}

/** One coder; or if an item has odd bits, one for each place in a byte at which items start, in their order. */
function compileItems(compiler: Compiler, { item, count }: ArrayNode): Measured[] {
  const { bit } = compiler;
  const compileItem = (): Measured => compiler.measure(() => compiler.compile(item));
  const items = [compileItem()];
  if (items[0].rests.length > 0) throw compiler.mistake('an item cannot take the rest of the region');
  const step = (compiler.bit - bit + 8) % 8;
  if (step === 0) return items;
  if (typeof count !== 'number') throw compiler.mistake('items of odd bits need a count that is a number');
  while (compiler.bit !== bit && items.length < count) items.push(compileItem());
  compiler.bit = (bit + count * step) % 8;
  return items;
}

function compileArray(compiler: Compiler, node: ArrayNode): Coder {
  const { path } = compiler;
  const { end } = node;
  const itemPath = path + ANY_INDEX;
  const counter = node.count === undefined ? undefined : compileSize(compiler, node.count, 'items');
  if (!counter) compiler.checkAligned('an array without a count must start');
  const coders = compiler.with({ path: itemPath }, () => compileItems(compiler, node));
  const [{ bits, read: readFirst }] = coders;
  const isFixed = typeof node.count === 'number';
  const rest = counter || end ? undefined : compiler.takeRest();
  if (!rest) compiler.advance(typeof node.count === 'number' ? node.count * bits : VARIES);
  const leastItemSize = isFixed ? 0 : Math.max(1, bits >> 3);

  function hasMore(cursor: Cursor): boolean {
    if (rest) return cursor.at < cursor.regionEnd - (rest.leaves >> 3);
    return !skipMark(cursor, end as Uint8Array, path) && !cursor.stopped;
  }

  /** Reads from item `first` on. If that one was cut short, it starts at byte `from` of the frame. */
  function readItems(
    cursor: Cursor,
    values: Values,
    items: unknown[],
    count: number,
    first: number,
    from: number,
  ): unknown {
    const { trail } = cursor;
    const { level } = trail;
    for (let index = first, start = from; ; index++, start = UNKNOWN) {
      if (start === UNKNOWN) {
        if (counter ? index === count : !hasMore(cursor)) {
          return cursor.stopped ? cursor.save([items, count, index, UNKNOWN]) : items;
        }
        start = cursor.at - cursor.start;
      }
      trail.steps[level] = index;
      trail.level = level + 1;
      const item = (coders.length === 1 ? readFirst : coders[index % coders.length].read)(cursor, values);
      if (cursor.at - cursor.start === start && !isFixed && !cursor.stopped) cursor.fail(itemPath, EMPTY_ITEM);
      trail.level = level;
      if (cursor.stopped) return cursor.save([items, count, index, start]);
      items[index] = item;
    }
  }

  return {
    read(cursor, values) {
      const progress = cursor.resuming ? cursor.restore<Progress | undefined>() : undefined;
      if (progress) return readItems(cursor, values, ...progress);
      const count = counter ? counter.read(cursor, values) : 0;
      if (cursor.stopped || !cursor.allows(count * leastItemSize, path)) return cursor.save(undefined);
      return readItems(cursor, values, count <= SHORT_ARRAY ? new Array(count) : [], count, 0, UNKNOWN);
    },
    write(output, items) {
      if (!Array.isArray(items)) throw output.mismatch(path, 'an array', items);
      counter?.write(output, items.length);
      const { trail } = output;
      const level = trail.level++;
      const starts: number[] | undefined = end && [];
      for (let index = 0; index < items.length; index++) {
        const { size } = output;
        starts?.push(size);
        trail.steps[level] = index;
        coders[index % coders.length].write(output, items[index]);
        if (output.size === size && !isFixed) throw output.refusal(itemPath, EMPTY_ITEM);
      }
      trail.level = level;
      if (!end || !starts) return;
      writeBytes(output, end, path);
      // Only now, as the mark may be longer than an item.
      const index = starts.findIndex(
        (at) => matching(end, output.memory, output.start + at, output.end) === end.length,
      );
      if (index < 0) return;
      output.end = output.start + starts[index];
      throw output.refusal(`${path}[${index}]`, `it would be read as the end mark, ${showBytes(end)}`);
    },
  };
}
