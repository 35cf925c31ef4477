// Seeded random declarations, in which any kind of layout may stand inside any other.

import { line, netstring } from 'rxwire';
import * as L from 'rxwire/layout';

const ENDS = [0, '\n', '\r\n', 'aab', [0xff, 0xff]];
const sum8 = (data) => data.reduce((sum, byte) => sum + byte, 0) & 0xff;
const endian = (dice) => dice.pick(['big', 'little']);
const boxed = (layout) => L.convert(layout, { decode: (value) => [value], encode: ([value]) => value });

const PREFIXES = [
  () => L.uint(8),
  (dice) => L.int(16, endian(dice)),
  (dice) => L.uint(dice.pick([24, 32, 64]), endian(dice)),
  (dice) => L.varint({ signed: dice.chance(0.3) }),
  () => L.decimal({ end: ':' }),
  () => L.decimal({ size: 4 }),
  () => L.convert(L.varint(), { decode: (doubled) => doubled / 2, encode: (size) => size * 2 }),
];

/** What is known at a place in the declaration. */
interface Place {
  depth: number;
  /** Earlier fields that may serve as sizes, each once, and as conditions. */
  sizes: string[];
  conditions: string[];
  self?: unknown;
}

export function randomLayout(dice) {
  let names = 0;
  const name = () => `f${names++}`;
  const inner = (place: Place): Place => ({ ...place, depth: place.depth + 1 });
  /** For a part that may be skipped or repeated, whose fields nothing outside may use. */
  const apart = (place: Place): Place => ({ ...inner(place), sizes: [], conditions: [...place.conditions] });
  const prefix = () => dice.pick(PREFIXES)(dice);
  const size = (place: Place, least = 0) =>
    (dice.chance(0.7) && place.sizes.pop()) || (dice.chance(0.3) ? least + dice.below(4) : prefix());
  const encoding = () => dice.pick(['utf-8', 'latin1']);

  /** Never empty. */
  const leaves = [
    () => dice.pick([L.uint, L.int])(dice.pick([8, 16, 24, 32, 40, 48, 64]), endian(dice)),
    () => L.float(dice.pick([32, 64]), endian(dice)),
    () => L.varint({ signed: dice.chance(0.5) }),
    () => L.decimal(dice.pick([{ end: '\r\n' }, { size: 3 }, { size: 2, end: '0' }])),
    () => L.bytes({ end: dice.pick(ENDS) }),
    () => L.string({ end: dice.pick(ENDS), encoding: encoding() }),
    () => L.string({ size: 5, pad: dice.pick([0, ' ']), encoding: encoding() }),
    () => L.bytes({ size: prefix(), end: dice.pick([undefined, ',']) }),
    () =>
      L.struct({
        a: L.uint(3),
        b: L.struct({ c: L.int(9), d: L.struct(), e: L.flag() }),
        f: L.uint(3),
        g: L.float(32),
      }),
    () => L.enumOf(L.uint(8), ['red', 'green', 'blue']),
    () => dice.pick([line, netstring])(),
  ];
  const leaf = () => dice.pick(leaves)();

  const item = (place: Place) => L.struct({ [name()]: leaf() }, ...parts(apart(place), 1));

  function value(place: Place) {
    if (place.depth > 3 || dice.chance(0.3)) return leaf();
    const next = inner(place);
    return dice.pick([
      () => dice.pick([L.bytes, L.string])({ size: size(place) }),
      () => L.struct(...parts({ ...next, sizes: [...place.sizes.splice(0)], conditions: [...place.conditions] })),
      () => L.array(dice.chance(0.5) ? leaf() : item(place), { count: size(place) }),
      () => L.array(dice.chance(0.5) ? leaf() : item(place), { end: [0xfe, 0xfd] }),
      () => L.array(L.int(dice.pick([1, 3, 12])), { count: 8 }),
      () => L.sized(prefix(), rest(place), { adjust: dice.pick([0, 0, -4]) }),
      () => L.nullable(dice.pick(['nil', [0xfc, 0xfb]]), item(place)),
      () => boxed(value(next)),
      () => L.checksummed(value(next), L.uint(32, endian(dice)), L.crc32),
      () => L.bounded(value(next), { maxBytes: 2000 }),
      () =>
        L.oneOf(L.string({ end: ' ' }), [
          ['list', boxed(value(apart(place))), Array.isArray],
          ['number', L.int(16), (each) => typeof each === 'number'],
        ]),
      () => (place.self ? L.array(place.self, { count: L.uint(8) }) : leaf()),
      () =>
        L.recursive((self) =>
          L.struct({
            [name()]: L.array(self, { count: L.varint() }),
            [name()]: value({ depth: place.depth + 2, sizes: [], conditions: [], self }),
          }),
        ),
    ])();
  }

  const rest = (place: Place) => dice.pick([L.bytes, L.string, L.decimal, () => L.array(item(place))])();

  /** Fields of odd widths that add up to whole bytes. */
  function bitFields(place: Place) {
    const fields = {};
    for (let left = 8 * (1 + dice.below(9)); left > 0; ) {
      const bits = dice.chance(0.2) ? 1 : 1 + dice.below(Math.min(left, 53));
      const key = name();
      left -= bits;
      if (dice.chance(0.15)) fields[key] = L.constant(L.uint(bits), 2 ** (bits - 1));
      else fields[key] = bits === 1 && dice.chance(0.5) ? L.flag() : dice.pick([L.uint, L.int])(bits);
    }
    const key = name();
    place.conditions.push(key);
    return { ...fields, [key]: L.uint(2), [name()]: L.uint(6) };
  }

  function variant(place: Place) {
    const bits = dice.pick([3, 8, 16]);
    const start = () => (bits === 3 ? { [name()]: L.int(5) } : {});
    const shared = { [name()]: L.uint(8) };
    return L.variant(name(), L.uint(bits), {
      a: [1, start(), ...parts(apart(place), 2), shared],
      b: [2, start(), shared, ...parts(apart(place), 2)],
      c: [7, start()],
    });
  }

  function variantOnField(place: Place) {
    if (place.conditions.length === 0) return variant(place);
    const cases = { a: [1, ...parts(apart(place), 2)], b: [2] };
    return L.variant(name(), dice.pick(place.conditions), cases, { otherwise: { [name()]: leaf() } });
  }

  function part(place: Place) {
    const field = () => ({ [name()]: value(place) });
    if (place.depth > 3 || dice.chance(0.25)) return field();
    const next = inner(place);
    const condition = (body) =>
      place.conditions.length > 0 ? L.when(dice.pick(place.conditions), [1, 2], body) : body;
    return dice.pick([
      () => bitFields(place),
      () => {
        const key = name();
        place.sizes.push(key);
        return { [key]: L.uint(16) };
      },
      () => L.constant(dice.pick(['SYNC', [0xb5, 0x62]])),
      () => L.constant(L.string({ size: prefix() }), 'v1'),
      () => variant(place),
      () => variantOnField(place),
      () => ({
        [name()]: L.variant(
          'type',
          L.varint(),
          { one: [1, ...parts(apart(place), 1)] },
          { otherwise: { raw: leaf() } },
        ),
      }),
      () => ({ [name()]: condition(value(apart(place))) }),
      () => condition(L.struct(...parts(apart(place), 2))),
      () => L.sized(place.sizes.pop() ?? prefix(), L.struct(...parts(next, 2))),
      () => L.sized(prefix(), L.checksummed(L.struct(...parts(next, 1), { [name()]: rest(place) }), L.uint(8), sum8)),
      () => L.struct({ [name()]: L.uint(4) }, L.sized(L.uint(12), L.struct(field()))),
      () => L.checksummed(L.struct(...parts(next, 2)), L.uint(16, 'little'), L.crc16Modbus),
      () => {
        const key = name();
        return L.convert(leaf(), { decode: (each) => ({ [key]: each }), encode: (object) => object[key] });
      },
    ])();
  }

  const parts = (place: Place, most = 4) => dice.some(most, () => part(place));
  const top = { depth: 0, sizes: [], conditions: [] };
  return L.struct(dice.chance(0.5) ? bitFields(top) : { first: leaf() }, ...parts(top, 6));
}
