import { jsonLine, jsonValue, line, mapCodec, netstring } from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import * as L from 'rxwire/layout';
import { randomCases } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { bytes, hex } from '../../support/bytes.js';
import { decodeEveryWay, viaOperator } from '../../support/decoding.js';
import { readError, verify, writeError } from './support.js';

const u8 = L.uint(8);
const read = (layout, data) => decodeEveryWay(layout, data).frames[0];

describe('struct', () => {
  it('gives one flat, plain object, with its keys in order and none for what is absent', () => {
    const layout = L.struct(
      L.constant('A'),
      { a: u8, magic: L.constant(0), b: L.when('a', [9], u8) },
      L.sized(u8, L.variant('type', u8, { one: [1, { c: u8 }] })),
      { 'odd "key"\n': u8 },
    );
    const value = read(layout, hex('41 01 00 02 01 03 04'));
    expect(Object.entries(value)).toEqual(Object.entries({ a: 1, type: 'one', c: 3, 'odd "key"\n': 4 }));
    expect(Object.getPrototypeOf(value)).toBe(Object.prototype);
  });

  it('finds the nearest earlier field of a name, through arrays and objects', () => {
    const row = L.struct({ cells: L.array(L.struct({ data: L.bytes({ size: 'n' }) }), { count: 'width' }) });
    const layout = L.struct({ n: u8, width: u8, rows: L.array(L.struct({ n: u8, row }), { count: 'n' }) });
    const cells = [{ data: 'ab' }, { data: 'cd' }];
    verify(layout, ['01 02 02 6162 6364', { n: 1, width: 2, rows: [{ n: 2, row: { cells } }] }]);
    expect(writeError(layout, { n: 2, width: 0, rows: [] }).message).toMatch('rows: it has 0 items, but n is 2');
  });

  it('spreads a part whose keys come from the input, but never over a declared field or the prototype', () => {
    const layout = L.struct(L.variant('type', u8, { json: [1, jsonLine()] }), { last: u8 });
    verify(layout, [bytes('\x01{"a":1}\n\x07'), { type: 'json', a: 1, last: 7 }]);
    const value = read(layout, '\x01{"type":0,"last":0,"__proto__":{"b":1}}\n\x07');
    expect([value.type, value.last, value.b]).toEqual(['json', 7, undefined]);
    expect(readError(layout, bytes('\x01[1]\n\x07')).message).toMatch('must give an object');
  });

  it('builds more combinations of optional fields than it remembers', () => {
    const names = [...'abcdefghijk'];
    const layout = L.struct(
      Object.fromEntries(names.map((name) => [`has ${name}`, L.flag()])),
      L.constant(L.uint(5), 0),
      Object.fromEntries(names.map((name) => [name, L.when(`has ${name}`, [true], u8)])),
    );
    const values = Array.from({ length: 2048 }, (_, mask) =>
      Object.assign(
        {},
        ...names.map((name, bit) =>
          (mask >> bit) & 1 ? { [`has ${name}`]: true, [name]: bit } : { [`has ${name}`]: false },
        ),
      ),
    );
    expect(viaOperator(layout, values.map(layout.encode)).frames).toStrictEqual(values);
  });
});

describe('a record as a body', () => {
  const record = { a: u8, b: u8 };
  const value = { a: 1, b: 2 };

  it('means its struct', () => {
    verify(L.sized(u8, record), ['02 0102', value]);
    verify(L.sized(u8, {}), ['00', {}]);
    verify(L.bounded(record, { maxBytes: 2 }), ['0102', value]);
    verify(L.array(record, { count: u8 }), ['01 0102', [value]]);
    verify(L.nullable(0xff, record), ['0102', value], ['ff', null]);
    verify(L.convert(record, { decode: ({ a, b }) => [a, b], encode: ([a, b]) => ({ a, b }) }), ['0102', [1, 2]]);
  });

  it('merges as a part, and nests under a name', () => {
    const summed = L.checksummed({ c: u8 }, u8, ([byte]) => byte + 1);
    const layout = L.struct({ on: u8 }, L.when('on', [1], record), summed, { inner: L.when('on', [1], record) });
    verify(layout, ['01 0102 0708 0102', { on: 1, ...value, c: 7, inner: value }], ['00 0708', { on: 0, c: 7 }]);
  });

  it('names a field that is no layout', () => {
    expect(() => L.sized(u8, { on: L.flag })).toThrow(/The field on .* \(call it/);
  });
});

describe('array', () => {
  it('takes a count, an end mark, or the rest, and items of odd bits', () => {
    verify(L.array(L.int(8), { count: L.varint() }), ['02 01 ff', [1, -1]], ['00', []]);
    verify(L.array(u8, { end: [0, 0] }), ['00 01 0000', [0, 1]]);
    verify(L.sized(u8, L.array(L.uint(16))), ['04 0001 0002', [1, 2]]);
    verify(L.struct({ samples: L.array(L.uint(12), { count: 3 }), last: L.uint(4) }), [
      'abc def 123 4',
      { samples: [0xabc, 0xdef, 0x123], last: 4 },
    ]);
  });

  it('refuses an item that would be read as the end, even with the help of the real end', () => {
    expect(writeError(L.array(L.string({ end: 0 }), { end: 0 }), ['a', '']).path).toBe('[1]');
    expect(writeError(L.array(u8, { end: [0, 0] }), [1, 0]).path).toBe('[1]');
  });
});

describe('sized', () => {
  it('computes a prefix of any kind, whatever its own size turns out to be', () => {
    const [text, digits] = ['x'.repeat(200), '78'.repeat(200)];
    verify(L.sized(L.varint(), L.string()), ['00', ''], [`c801 ${digits}`, text]);
    verify(L.sized(L.decimal({ end: ':' }), L.string()), [bytes(`200:${text}`), text]);
    const hexLine = mapCodec(line(), { decode: (each) => Number(`0x${each}`), encode: (size) => size.toString(16) });
    verify(L.sized(hexLine, L.string()), [bytes(`c8\n${text}`), text]);
    verify(L.struct({ on: L.flag(), text: L.sized(L.uint(15), L.string()) }), [`80c8 ${digits}`, { on: true, text }]);
    verify(L.struct({ n: u8, id: u8, text: L.sized('n', L.string(), { adjust: -2 }) }), [
      '03 07 61',
      { n: 3, id: 7, text: 'a' },
    ]);
  });

  it.each([8, 16])('reads a prefix of %i bits with its top bit set as large, or if signed, as no size', (bits) => {
    const value = new Uint8Array(2 ** (bits - 1));
    const frame = Buffer.concat([L.uint(bits).encode(value.length), value]);
    expect(viaOperator(L.sized(L.uint(bits), L.bytes()), [frame]).frames[0].length).toBe(value.length);
    const { error } = viaOperator(L.sized(L.int(bits), L.bytes()), [frame]);
    expect(error.message).toMatch(`-${value.length} is not a possible size`);
  });

  it('leaves room behind the rest for fixed fields, such as a checksum that the length counts', () => {
    const layout = L.sized(u8, L.checksummed(L.struct({ data: L.bytes(), last: u8 }), L.uint(16), L.crc16CcittFalse));
    verify(layout, ['0b 313233343536373839 29b1', { data: '12345678', last: 0x39 }]);
    expect(readError(layout, '02 0000').message).toMatch('past the end of its region');
  });

  it('must be filled exactly', () => {
    expect(readError(L.sized(u8, u8), '03 010203').message).toMatch("2 of the region's bytes are left over");
    expect(readError(L.sized(u8, L.string({ end: 0 })), '01 61 00').message).toMatch('past the end of its region');
    expect(readError(L.sized(u8, L.bytes(), { adjust: -4 }), '03').message).toMatch('3 is not a possible size');
    expect(writeError(L.sized(u8, L.bytes(), { adjust: 1 }), hex('')).message).toMatch('must have 1 or more');
    expect(writeError(L.sized(u8, L.bytes()), new Uint8Array(256)).code).toBe('EMSGSIZE');
  });
});

describe('variant and oneOf', () => {
  const cases = { ping: [1], move: [2, { x: u8 }] };

  it('refuse unknown tags and names', () => {
    const layout = L.variant('type', u8, cases);
    expect(readError(layout, '03').message).toMatch('type, after 1 byte of the frame: no case has the tag 3');
    expect(writeError(layout, { type: 'pnig' }).message).toMatch('expected one of "ping", "move", not "pnig"');
    expect(writeError(layout, null).message).toMatch('expected an object, not null');
    expect(writeError(L.oneOf(u8, [[0, u8, Number.isInteger]]), 'a').message).toMatch('passes the test of a case');
  });

  it('keep an unknown tag with otherwise, but write no known one that way', () => {
    const layout = L.variant('type', u8, cases, { otherwise: { data: L.bytes({ size: u8 }) } });
    verify(layout, ['01', { type: 'ping' }], ['09 01 61', { type: 'unknown', tag: 9, data: 'a' }]);
    expect(writeError(layout, { type: 'unknown', tag: 1, data: hex('') }).message).toMatch('belongs to a known case');
  });

  it('take tags of text, and from a codec that only reads', () => {
    verify(L.variant('verb', L.string({ end: ' ' }), { get: ['GET', { key: line() }] }), [
      bytes('GET a\n'),
      { verb: 'get', key: 'a' },
    ]);
    const lowerCase = mapCodec(line(), { decode: (text) => text.toLowerCase() });
    expect(read(L.variant('verb', lowerCase, { quit: ['quit'] }), 'QUIT\n')).toEqual({ verb: 'quit' });
  });
});

describe('a variant on an earlier field', () => {
  const cases = { ping: [1], move: [2, { x: u8 }] };
  const header = { op: u8, id: u8 };
  const strict = L.struct(header, L.variant('type', 'op', cases));
  const open = L.struct(header, L.sized(u8, L.variant('type', 'op', cases, { otherwise: { data: L.bytes() } })));

  it('reads no tag of its own, and leaves the field in the value', () => {
    verify(strict, ['01 07', { op: 1, id: 7, type: 'ping' }], ['02 07 09', { op: 2, id: 7, type: 'move', x: 9 }]);
    expect(readError(strict, '03 07').message).toMatch('type, after 2 bytes of the frame: no case has the tag 3');
    expect(read(open, hex('03 07 01 61'))).toStrictEqual({ op: 3, id: 7, type: 'unknown', data: hex('61') });
    verify(open, ['03 07 01 61', { op: 3, id: 7, type: 'unknown', data: 'a' }]);
  });

  it('finds the field in an object around it, by the value that the field gives', () => {
    const item = L.variant('type', 'op', { short: ['narrow', { n: u8 }], long: ['wide', { n: L.uint(16) }] });
    const layout = L.struct({ op: L.enumOf(u8, ['narrow', 'wide']), items: L.array(item, { count: 1 }) });
    verify(layout, ['01 0102', { op: 'wide', items: [{ type: 'long', n: 258 }] }]);
  });

  it('refuses a value whose field picks another case', () => {
    expect(writeError(strict, { op: 2, id: 7, type: 'ping' }).message).toMatch('type: its tag is 1, but op is 2');
    const unknown = { op: 1, id: 7, type: 'unknown', data: hex('') };
    expect(writeError(open, unknown).message).toMatch('the tag 1 belongs to a known case');
  });

  it('is sampled in every case', () => {
    const types = randomCases(open).map(({ frames: [{ type }] }) => type);
    expect(new Set(types)).toEqual(new Set(['ping', 'move', 'unknown']));
  });
});

it('nullable refuses a value that is, or could grow into, its mark', () => {
  verify(L.nullable(0xff, u8), ['ff', null], ['fe', 254]);
  expect(writeError(L.nullable(0xff, u8), 255).code).toBe('EBADMSG');
  expect(writeError(L.nullable([0, 0], u8), 0).code).toBe('EBADMSG');
  verify(L.sized(u8, L.nullable('nil', L.string())), [bytes('\x03nil'), null], [bytes('\x02ni'), 'ni'], ['00', '']);
});

it('when refuses a value that lacks its field, and one whose field would be lost', () => {
  const named = L.struct({ qos: u8, id: L.when('qos', [1, 2], u8) });
  const asPart = L.struct({ qos: u8 }, L.when('qos', [1, 2], L.struct({ id: u8 })));
  for (const layout of [named, asPart]) {
    verify(layout, ['00', { qos: 0 }], ['02 07', { qos: 2, id: 7 }]);
    expect(read(layout, hex('00'))).toStrictEqual({ qos: 0 });
    expect(writeError(layout, { qos: 1 }).path).toBe('id');
    expect(writeError(layout, { qos: 0, id: 7 }).message).toMatch('id: it has no place when qos is 0');
  }
});

it('convert may use other layouts, and what it throws passes unchanged', () => {
  const inner = L.struct({ a: u8, b: u8 });
  const decode = (data) => viaOperator(inner, [data]).frames[0];
  verify(L.struct({ first: u8, pair: L.convert(L.bytes({ size: u8 }), { decode, encode: inner.encode }) }), [
    '09 02 0102',
    { first: 9, pair: { a: 1, b: 2 } },
  ]);
  const mine = new Error('mine');
  const refuse = () => {
    throw mine;
  };
  const layout = L.sized(u8, L.convert(u8, { decode: refuse, encode: refuse }));
  expect(readError(layout, '01 00')).toBe(mine);
  expect(writeError(layout, 0)).toBe(mine);
});

it('convert to nothing passes over reserved bytes', () => {
  const reserved = L.convert(L.uint(16), { decode: () => undefined, encode: () => 0 });
  const layout = L.struct({ a: u8 }, reserved, { b: u8 });
  expect(read(layout, hex('01 abcd 02'))).toStrictEqual({ a: 1, b: 2 });
  verify(layout, ['01 0000 02', { a: 1, b: 2 }]);
});

it('recursive may take the rest of a region, and see its own fields behind a nested copy', () => {
  verify(
    L.sized(
      u8,
      L.recursive((self) => L.array(L.sized(u8, self))),
    ),
    ['03 00 01 00', [[], [[]]]],
  );
  const tree = L.recursive((self) =>
    L.struct({ n: u8, kids: L.array(self, { count: u8 }), name: L.string({ size: 'n' }) }),
  );
  verify(tree, ['01 01 02 00 6262 61', { n: 1, kids: [{ n: 2, kids: [], name: 'bb' }], name: 'a' }]);
});

it('checksummed takes a sum of bytes or of text', () => {
  const xor = (data) => data.reduce((sum, byte) => sum ^ byte, 0);
  const asHex = (data) => xor(data).toString(16);
  verify(L.checksummed(L.string({ size: 2 }), L.string({ end: '\n' }), asHex), [bytes('aB23\n'), 'aB']);
  const layout = L.checksummed(L.uint(16), L.bytes({ size: 1 }), (data) => Uint8Array.of(xor(data)));
  verify(layout, ['0102 03', 258]);
  expect(readError(layout, '0102 04').message).toMatch('the checksum is 04, but the bytes give 03');
});

describe('a codec as a field', () => {
  it('reads and writes in its place', () => {
    const layout = L.struct({ name: line(), data: netstring(), more: cborValue() });
    verify(layout, [bytes('a\n2:hi,\x81\x01'), { name: 'a', data: 'hi', more: [1] }]);
    expect(read(L.struct({ id: u8, record: jsonLine() }), '\x01\n\n[]\n')).toEqual({ id: 1, record: [] });
  });

  it('sees the end of its region as the end of input', () => {
    const layout = L.struct({ number: L.sized(u8, jsonValue()), next: L.string({ size: 1 }) });
    expect(read(layout, '\x02123')).toEqual({ number: 12, next: '3' });
    expect(readError(L.sized(u8, line()), bytes('\x01a\n'))).toMatchObject({ code: 'EBADMSG' });
  });

  it('starts afresh in each frame', () => {
    const counting = () => {
      let count = 0;
      return mapCodec(line(), { decode: () => ++count }).decoder();
    };
    expect(decodeEveryWay(L.struct({ n: { decoder: counting } }), '\n\n').frames).toEqual([{ n: 1 }, { n: 1 }]);
  });

  it('has its errors given a path, and keeps their code', () => {
    const layout = L.struct({ id: u8, name: line({ maxBytes: 2 }) });
    expect(readError(layout, bytes('\x01abc\n'))).toMatchObject({ code: 'EMSGSIZE', path: 'name', offset: 0 });
    expect(writeError(layout, { id: 1, name: '\n' })).toMatchObject({ code: 'EBADMSG', path: 'name', offset: 1 });
    expect(writeError(L.struct({ name: { decoder: line().decoder } }), {})).toBeInstanceOf(TypeError);
  });
});
