import { chunk, jsonLine, line, mapCodec } from 'rxwire';
import * as L from 'rxwire/layout';
import { randomCases, verifyCodec } from 'rxwire/testing';
import { expect, it } from 'vitest';
import { mqtt, resp } from '../../codecs/layout/protocols.js';

const u8 = L.uint(8);
const valuesOf = (layout, count) => randomCases(layout, { count }).map(({ frames: [value] }) => value);

it('gives the same cases for the same seed, and others for another', () => {
  expect(randomCases(mqtt)).toHaveLength(20);
  expect(randomCases(mqtt, { seed: 5 })).toEqual(randomCases(mqtt, { seed: 5 }));
  expect(randomCases(mqtt, { seed: 6 })).not.toEqual(randomCases(mqtt, { seed: 5 }));
});

it('reaches every case, both sides of a rare condition, the ends of a range, and some depth', () => {
  expect(new Set(valuesOf(mqtt, 14).map(({ cmd }) => cmd)).size).toBe(14);
  const rare = L.struct({ code: L.uint(32), more: L.when('code', [123_456], u8) });
  expect(new Set(valuesOf(rare, 20).map((value) => 'more' in value)).size).toBe(2);
  expect(valuesOf(L.int(32), 200)).toEqual(expect.arrayContaining([0, -1, 2 ** 31 - 1, -(2 ** 31)]));
  expect(valuesOf(resp, 150).some((value) => Array.isArray(value) && value.some(Array.isArray))).toBe(true);
});

it.each([
  ['one name for two sizes', L.struct({ n: u8, a: L.bytes({ size: 'n' }), b: L.array(u8, { count: 'n' }) })],
  [
    'a named length of a region',
    L.struct({ n: L.uint(64) }, L.sized('n', L.struct({ a: L.string({ end: 0 }) }), { adjust: -8 })),
  ],
  ['a fixed region of bytes', L.sized(300, L.struct({ name: L.string({ end: 0 }), rest: L.bytes() }))],
  ['a fixed region of items', L.sized(400, L.array(L.uint(32)))],
  ['a narrow prefix', L.struct({ a: L.uint(6), b: L.array(L.string({ size: u8 }), { count: L.uint(2) }) })],
  ['many items that may collide with a mark', L.array(L.nullable(0xff, u8), { count: 60 })],
  ['a tight bound', L.bounded(L.array(L.string({ end: 0 }), { count: u8 }), { maxBytes: 6 })],
  [
    'recursion through a variant',
    L.recursive((self) => L.variant('op', u8, { add: [1, { a: self, b: self }], one: [2] })),
  ],
  ['other codecs', L.struct({ a: line(), b: jsonLine(), c: chunk(20) })],
])('satisfies %s', (_, layout) => {
  verifyCodec(layout, randomCases(layout, { count: 3 }));
});

it('lets verifyCodec find a convert whose two halves disagree', () => {
  const halved = L.convert(u8, { decode: (byte) => byte * 2, encode: (value) => value >> 2 });
  expect(() => verifyCodec(halved, randomCases(halved))).toThrow('Frame 1 is wrong');
});

it('says why it cannot sample', () => {
  expect(() => randomCases(line())).toThrow(TypeError);
  expect(() => randomCases(L.uint(4))).toThrow('byte boundary');
  expect(() => randomCases(L.struct({ a: mapCodec(line(), { decode: Number }) }))).toThrow('A field is a codec');
  expect(() => randomCases(L.recursive((self) => L.struct({ a: u8, next: self })))).toThrow('does not end');
});
