import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { jsonValue, mapCodec, WireError } from 'rxwire';
import * as L from 'rxwire/layout';
import { describe, expect, it, vi } from 'vitest';
import { bytes, cutEvery, hex, toHex } from '../../support/bytes.js';
import { viaOperator, whileOpen } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';
import { mqtt, postgresBackend, resp, ubx } from './protocols.js';
import { mistakeIn, readError, writeError } from './support.js';

const u8 = L.uint(8);
const u32 = L.uint(32);

describe('an error names its field and its place', () => {
  it('when read', () => {
    const error = readError(postgresBackend, '5a0000000549  4400000010 0002 0000000161 00000001ff');
    expect(error).toBeInstanceOf(WireError);
    expect(error).toMatchObject({ code: 'EBADMSG', offset: 6, path: 'dataRow.fields[1]' });
    expect(error.message).toMatch(/^dataRow\.fields\[1\], after 17 bytes of the frame: the text is not valid UTF-8/);
  });

  it('whatever the input says', () => {
    expect(readError(L.string({ end: 0 }), bytes('call stack size\xff\0')).message).toMatch('not valid UTF-8');
  });

  it('when written', () => {
    const error = writeError(postgresBackend, { type: 'dataRow', fields: ['a', 7] });
    expect(error).toMatchObject({ code: 'EBADMSG', offset: 12, path: 'dataRow.fields[1]' });
    expect(error.message).toBe('Cannot write dataRow.fields[1]: expected a string, not 7 (at byte 12)');
  });

  it('through recursion, and behind a region that failed in an earlier item', () => {
    expect(readError(resp, bytes('*2\r\n:1\r\n*3\r\n:1\r\n*0\r\n+\xff\r\n')).path).toBe('[1][2].status');
    expect(writeError(resp, [1, [1, [], { status: 5 }]]).path).toBe('[1][2].status');
    expect(readError(L.array(L.sized(u8, L.struct({ a: u8 })), { count: 3 }), '0101 00 0101').path).toBe('[1].a');
  });
});

describe('a fault is thrown as soon as the bytes prove it', () => {
  it.each([
    ['the first byte of a sync word', ubx, 'b4'],
    ['its second', ubx, 'b5 63'],
    ['the first byte of a number', L.constant(u32, 0xaabbccdd), 'ab'],
    ['the first bits of a sync pattern', L.struct(L.constant(L.uint(11), 0x7ff), { rest: L.uint(21) }), 'fe'],
    ['the length of constant text', L.constant(L.string({ size: L.uint(16) }), 'MQTT'), 'ff'],
    ['a constant among fixed fields', L.struct({ a: u8 }, L.constant(1), { b: u32 }), '00 02'],
    ['a constant in an item', L.array(L.struct(L.constant(1), { a: u32 }), { count: u8 }), '09 02'],
    [
      'a checksum',
      L.struct(
        L.checksummed(L.struct({ a: u8 }), u8, () => 1),
        { b: u32 },
      ),
      '00 02',
    ],
    ['an unknown tag', mqtt, '00'],
  ])('%s', (_, layout, digits) => {
    expect(whileOpen(layout, hex(digits)).end).toBe('EBADMSG');
  });
});

describe('after a fault', () => {
  /** The error of one read, and the bytes that it leaves. */
  function failedRead(layout, digits) {
    const outcomes = [[hex(digits)], cutEvery(hex(digits), 1)].map((chunks) => {
      const { c, peer } = fakeConnection();
      const read = observe(c.read(layout));
      peer.send(...chunks);
      peer.sink.end();
      const left = observe(c).values;
      return [read.error.message, toHex(Buffer.concat(left))];
    });
    expect(outcomes[1]).toEqual(outcomes[0]);
    return outcomes[0];
  }
  const region = L.sized(u8, L.struct(L.constant(1), { n: u8 }));
  const badConstant = expect.stringContaining('expected 01, not 09');

  it('inside a region, the whole frame is consumed, with what follows the region', () => {
    const layout = L.struct(region, { name: L.string({ end: 0 }), more: L.array(region, { count: u8 }) });
    expect(failedRead(layout, '02 0900 6100 02 020100 00 ee')).toEqual([badConstant, 'ee']);
    expect(failedRead(L.sized(u8, L.struct(region, { b: u8 })), '04 020900 00 ee')).toEqual([badConstant, 'ee']);
  });

  it('outside any region, nothing is consumed', () => {
    expect(failedRead(L.struct(region, L.constant(1)), '020100 09 ee')).toEqual([badConstant, '02010009ee']);
  });

  it.each([
    ['a size', { data: L.bytes({ size: 'n' }) }],
    ['a condition', { data: L.when('n', [1], u8) }],
    ['a tag', L.variant('type', 'n', { one: [1, { data: u8 }] }, { otherwise: {} })],
    ['a constant', L.constant(0x77)],
    ['the end of the input', { data: u32 }],
  ])('nothing is consumed if %s hides the end of the frame', (_, part) => {
    expect(failedRead(L.struct(region, part), '020901 00ee')).toEqual([badConstant, '02090100ee']);
  });

  it('a wrong checksum is blamed before what it covers, and leaves the length in doubt', () => {
    const layout = L.checksummed(region, u8, () => 5);
    expect(failedRead(layout, '020901 06')).toEqual([expect.stringContaining('the checksum is 0x6'), '02090106']);
    expect(failedRead(layout, '020901 05')).toEqual([badConstant, '']);
  });

  it('no convert sees an incomplete value', () => {
    const decode = vi.fn();
    expect(failedRead(L.convert(region, { decode, encode: decode }), '020901')).toEqual([badConstant, '']);
    expect(decode).not.toHaveBeenCalled();
  });
});

describe('limits', () => {
  it.each([
    ['bytes', L.bytes({ size: u32 })],
    ['a region', L.sized(u32, L.bytes())],
    ['an array', L.array(u8, { count: u32 })],
  ])('refuse a false size of %s at once', (_, layout) => {
    expect(whileOpen(layout, hex('7fffffff')).end).toBe('EMSGSIZE');
  });

  it('allocate nothing on the word of a length or count that is allowed', () => {
    const inUse = () => process.memoryUsage().heapUsed + process.memoryUsage().arrayBuffers;
    const layouts = [L.bytes({ size: u32 }), L.sized(u32, L.string()), L.array(u8, { count: u32 })];
    const before = inUse();
    const waiting = layouts.flatMap((layout) =>
      Array.from({ length: 20 }, () => whileOpen(layout, hex('00f00000 01'))),
    );
    expect(inUse() - before).toBeLessThan(15_000_000);
    expect(waiting.filter(({ end }) => end !== undefined)).toEqual([]);
  });

  it('let no count stand for items that take no bytes', () => {
    const layout = L.struct({ width: u8, rows: L.array(L.bytes({ size: 'width' }), { count: u32 }) });
    expect(readError(layout, '00 00f00000')).toMatchObject({ code: 'EBADMSG', path: 'rows[0]' });
    expect(writeError(layout, { width: 0, rows: [hex('')] }).path).toBe('rows[0]');
  });

  it('hold exactly, in both directions, for the frame and for a field', () => {
    const name = L.bounded(L.string({ end: 0 }), { maxBytes: 4 });
    for (const [layout, wrap] of [
      [name, (text) => text],
      [L.struct({ name }), (text) => ({ name: text })],
    ]) {
      expect(viaOperator(layout, [layout.encode(wrap('abc'))]).frames).toEqual([wrap('abc')]);
      expect(readError(layout, bytes('abcd\0')).code).toBe('EMSGSIZE');
      expect(writeError(layout, wrap('abcd')).code).toBe('EMSGSIZE');
    }
    expect(readError(L.bounded(jsonValue(), { maxBytes: 4 }), bytes('[1,2]')).code).toBe('EMSGSIZE');
  });

  it('are 16 MiB unless raised', () => {
    const layout = L.bytes({ size: u32 });
    const large = new Uint8Array(2 ** 24);
    expect(writeError(layout, large).code).toBe('EMSGSIZE');
    const raised = L.bounded(layout, { maxBytes: Infinity });
    expect(viaOperator(raised, [raised.encode(large)]).frames[0].length).toBe(large.length);
  });

  it('stop deep nesting, cycles, and an overflow of the stack', () => {
    const nested = (depth) => bytes(`${'*1\r\n'.repeat(depth - 1)}:0\r\n`);
    expect(viaOperator(resp, [nested(128)]).end).toBe('complete');
    expect(readError(resp, nested(129)).message).toMatch('more than 128 levels');
    expect(viaOperator(L.bounded(resp, { maxDepth: 200 }), [nested(200)]).end).toBe('complete');
    const cycle = [];
    cycle.push(cycle);
    expect(writeError(resp, cycle).message).toMatch('more than 128 levels');
    const unbounded = L.bounded(resp, { maxDepth: Infinity });
    expect(viaOperator(unbounded, [nested(100_000)]).end).toBe('EBADMSG');
    expect(writeError(unbounded, cycle).code).toBe('EBADMSG');
  });
});

describe('however small the chunks', () => {
  it('no item is read twice', () => {
    const decode = vi.fn((value) => value);
    const counted = (layout) => L.convert(layout, { decode, encode: (value) => value });
    const item = L.struct({ id: counted(u8), name: L.nullable(0xff, L.string({ size: counted(L.varint()) })) });
    const layout = L.checksummed(L.array(item, { count: counted(u32) }), u32, L.crc32);
    const items = Array.from({ length: 500 }, () => ({ id: 1, name: 'abc' }));
    expect(viaOperator(layout, cutEvery(layout.encode(items), 1)).frames).toEqual([items]);
    expect(decode).toHaveBeenCalledTimes(1001);
  });

  it('the search for an end does not start again', () => {
    let looks = 0;
    const watch = {
      get(target, key) {
        if (/^\d/.test(String(key))) looks++;
        return target[key]?.bind?.(target) ?? target[key];
      },
    };
    const layout = L.bytes({ end: 'ab' });
    const watched = {
      decoder() {
        const decode = layout.decoder();
        return (input) => decode(Object.create(input, { bytes: { value: new Proxy(input.bytes, watch) } }));
      },
    };
    expect(viaOperator(watched, cutEvery(bytes('a'.repeat(1000)), 1)).end).toBe('EPIPE');
    expect(looks).toBeGreaterThan(1000);
    expect(looks).toBeLessThan(10_000);
  });
});

describe('a faulty declaration', () => {
  const rest = L.bytes();

  it.each([
    [L.uint(12), 'a codec must end on a byte boundary'],
    [
      L.struct({ a: L.flag(), b: L.float(32) }),
      'at b: a float must start on a byte boundary, but 1 of 8 bits are taken',
    ],
    [L.sized(u8, L.uint(4)), 'a region must end on a byte boundary'],
    [L.struct({ a: u8, b: L.when('a', [1], L.uint(4)) }), 'end at different bits'],
    [L.array(L.flag(), { count: u8 }), 'need a count that is a number'],
    [L.struct({ data: L.bytes({ size: 'n' }), n: u8 }), 'at data: no earlier field is called "n"'],
    [
      L.struct(L.variant('t', u8, { a: [1, { n: u8 }], b: [2] }), { d: L.bytes({ size: 'n' }) }),
      'only some cases have',
    ],
    [L.struct({ n: u8, tree: L.recursive(() => L.bytes({ size: 'n' })) }), 'no earlier field'],
    [L.struct({ data: rest }), 'at data: it takes the rest of no region'],
    [L.sized(u8, L.struct({ a: rest, b: L.varint() })), 'at b: it follows something that takes the rest'],
    [L.sized(u8, L.array(rest)), 'an item cannot take the rest'],
    [
      L.sized(
        u8,
        L.recursive((self) => L.struct({ a: L.nullable(0, self), b: u8, c: rest })),
      ),
      'takes the rest',
    ],
    [L.struct({ a: u8 }, L.sized(u8, L.struct({ a: u8 }))), 'already has a field called "a"'],
    [L.struct(u8), 'a part must give an object or nothing'],
    [L.variant('type', u8, { big: [256] }), '256 cannot occur'],
    [L.struct({ on: L.flag(), n: L.uint(7), b: L.when('on', [1], u8) }), '1 cannot occur'],
    [L.struct(L.variant('type', u8, { a: [1] }), { b: L.when('type', ['A'], u8) }), '"A" cannot occur'],
    [L.variant('type', 'op', { a: [1] }), 'at type: no earlier field is called "op"'],
    [L.struct({ op: u8 }, L.variant('type', 'op', { big: [256] })), '256 cannot occur'],
    [L.struct({ op: u8 }, L.variant('op', 'op', { a: [1] })), 'already has a field called "op"'],
    [L.enumOf(u8, { minus: -1 }), '-1 cannot occur'],
    [L.constant(mapCodec(u8, { decode: String }), '1'), 'cannot be written'],
  ])('is a TypeError when it is used as a codec (%#)', (layout, message) => {
    expect(mistakeIn(layout)).toContain(message);
  });

  it.each([
    [() => L.uint(54), RangeError],
    [() => L.uint(12, 'little'), RangeError],
    [() => L.int(8, 'le'), RangeError],
    [() => L.float(16), RangeError],
    [() => L.constant('\xb5'), RangeError],
    [() => L.constant([256]), RangeError],
    [() => L.string({ end: '' }), RangeError],
    [() => L.string({ end: 0, pad: 0 }), TypeError],
    [() => L.bytes(4), TypeError],
    [() => L.bytes({ size: -1 }), RangeError],
    [() => L.decimal({ end: '0' }), RangeError],
    [() => L.array(u8, { count: 1, end: 0 }), TypeError],
    [() => L.struct({ on: L.flag }), TypeError],
    [() => L.struct({ b: u8, 0: u8 }), RangeError],
    [() => L.struct({ ['__proto__']: u8 }), RangeError],
    [() => L.sized(u8, { a: 1 }), TypeError],
    [() => L.sized(u8, [u8]), TypeError],
    [() => L.variant('type', u8, { a: [1], b: [1] }), RangeError],
    [() => L.variant('type', u8, { a: 1 }), TypeError],
    [() => L.variant('type', u8, { unknown: [1] }, { otherwise: {} }), RangeError],
    [() => L.oneOf(u8, [[1, u8]]), TypeError],
    [() => L.when('a', 1, u8), TypeError],
    [() => L.convert(u8, { decode: String }), TypeError],
    [() => L.bounded(u8, { maxDepth: 0 }), RangeError],
    [() => L.crc({ width: 16, poly: 0x11021 }), RangeError],
  ])('throws at once for a bad argument (%#)', (declare, type) => {
    expect(declare).toThrow(type);
  });
});

describe('frames that share their memory', () => {
  const text = L.string({ size: L.varint() });

  it('stay as they were written, whatever is written or refused later', () => {
    const texts = Array.from({ length: 400 }, (_, index) => String(index).repeat(index % 97 === 0 ? 20_000 : index));
    const frames = texts.map((each) => {
      writeError(L.array(text, { count: u8 }), [each, null]);
      return text.encode(each);
    });
    expect(viaOperator(text, frames).frames).toEqual(texts);
  });

  it('can still be written after one was transferred', () => {
    const { buffer } = text.encode('a');
    structuredClone(buffer, { transfer: [buffer] });
    expect(text.encode('b')).toEqual(hex('01 62'));
  });
});

it('works where code may not be generated', async () => {
  const args = ['--disallow-code-generation-from-strings', '--import', 'tsx', 'test/codecs/layout/without-eval.ts'];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  expect(stdout).toBe('eval is refused, and 55 layouts pass\n');
});
