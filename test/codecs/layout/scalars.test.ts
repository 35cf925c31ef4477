import { crc32 as zlibCrc32 } from 'node:zlib';
import * as L from 'rxwire/layout';
import { describe, expect, it } from 'vitest';
import { bytes, hex, toHex, utf8 } from '../../support/bytes.js';
import { decodeEveryWay, viaOperator } from '../../support/decoding.js';
import { readError, verify, writeError } from './support.js';

const read = (layout, data) => viaOperator(layout, [data]).frames[0];
const MOST = Number.MAX_SAFE_INTEGER;

describe('uint and int', () => {
  it('agree with Buffer at every width of whole bytes', () => {
    const data = Buffer.from('f1e2d3c4b5a69788', 'hex');
    for (const [make, kind] of [
      [L.uint, 'UInt'],
      [L.int, 'Int'],
    ]) {
      for (const [endian, order] of Object.entries({ big: 'BE', little: 'LE' })) {
        for (let size = 1; size <= 6; size++) {
          verify(make(8 * size, endian), [data.subarray(0, size), data[`read${kind}${order}`](0, size)]);
        }
        verify(make(64, endian), [data, data[`readBig${kind}64${order}`](0)]);
      }
    }
  });

  it('pack every width at every bit, most significant first, and refuse one more', () => {
    for (let bits = 1; bits <= 53; bits++) {
      for (let before = 1; before <= 8; before++) {
        const after = 8 - ((before + bits) % 8);
        for (const [make, least] of [
          [L.uint, 0],
          [L.int, -(2 ** (bits - 1))],
        ]) {
          const layout = L.struct({ a: L.int(before), n: make(bits), b: L.int(after) });
          const most = least + (2 ** bits - 1);
          for (const n of [least, most, Math.floor(most / 3)]) {
            const middle = BigInt.asUintN(bits, BigInt(n)).toString(2).padStart(bits, '0');
            const data = hex(BigInt(`0b${'1'.repeat(before)}${middle}${'1'.repeat(after)}`).toString(16));
            if (toHex(layout.encode({ a: -1, n, b: -1 })) !== toHex(data) || read(layout, data).n !== n) {
              expect.fail(`${n} in ${bits} bits behind ${before}`);
            }
          }
          for (const n of [least - 1, most + 1]) expect(writeError(layout, { a: 0, n, b: 0 }).path).toBe('n');
        }
      }
    }
  });

  it.each([
    [L.uint(8), [1.5, NaN, '1', 1n, null, undefined]],
    [L.uint(64), [1, -1n, 2n ** 64n]],
    [L.int(64), [2n ** 63n, -(2n ** 63n) - 1n]],
    [L.float(32), [1e39, '1']],
    [L.varint(), [-1, 0.5, MOST + 1]],
    [L.decimal({ end: ' ' }), [0.5, 1e21, '1']],
    [L.decimal({ size: 2 }), [100, -10]],
    [L.array(L.flag(), { count: 8 }), [[1, 0, 0, 0, 0, 0, 0, 0]]],
  ])('refuse what does not fit, as other numbers do (%#)', (layout, values) => {
    for (const value of values) expect(writeError(layout, value).code).toBe('EBADMSG');
  });
});

it('float reads and writes IEEE 754 in both orders', () => {
  verify(L.float(32), ['3fc00000', 1.5], ['ff800000', -Infinity], ['80000000', -0]);
  verify(L.float(32, 'little'), ['0000c03f', 1.5]);
  verify(L.float(64), ['3fb999999999999a', 0.1]);
  verify(L.float(64, 'little'), ['9a9999999999b93f', 0.1]);
  expect(read(L.float(32), L.float(32).encode(0.1))).toBe(Math.fround(0.1));
  expect(read(L.float(32), L.float(32).encode(NaN))).toBeNaN();
});

describe('varint', () => {
  it('is LEB128, and zigzag if signed', () => {
    verify(L.varint(), ['00', 0], ['7f', 127], ['8001', 128], ['ac02', 300], ['ffffffffffffff0f', MOST]);
    verify(
      L.varint({ signed: true }),
      ['01', -1],
      ['02', 1],
      ['7f', -64],
      ['8001', 64],
      ['ffffffff0f', -(2 ** 31)],
      ['feffffffffffff1f', MOST],
      ['fdffffffffffff1f', -MOST],
    );
  });

  it('takes padding up to ten bytes, and never rounds', () => {
    expect(read(L.varint(), hex('81808080808080808000'))).toBe(1);
    expect(readError(L.varint(), '80'.repeat(10)).code).toBe('EBADMSG');
    expect(readError(L.varint(), '8080808080808010').code).toBe('EBADMSG');
    expect(readError(L.varint({ signed: true }), 'ffffffffffffff1f').code).toBe('EBADMSG');
  });
});

describe('decimal', () => {
  it('ends at a mark, at a width or with its region', () => {
    verify(L.decimal({ end: '\r\n' }), [bytes('0\r\n'), 0], [bytes(`-${MOST}\r\n`), -MOST]);
    verify(L.decimal({ size: 4, end: '|' }), [bytes('0042|'), 42], [bytes('-007|'), -7]);
    verify(L.sized(L.uint(8), L.decimal()), [bytes('\x03-12'), -12]);
  });

  it.each(['\r\n', '-\r\n', '+1\r\n', '1 \r\n', '1\rx', '1.5\r\n', `${MOST + 1}`, '0'.repeat(33)])(
    'refuses %j',
    (text) => {
      expect(readError(L.decimal({ end: '\r\n' }), bytes(text)).code).toBe('EBADMSG');
    },
  );
});

describe('bytes and string', () => {
  it('take a size in three ways, an end, both, or the rest', () => {
    verify(L.bytes({ size: 2 }), ['0102', hex('0102')]);
    verify(L.string({ size: L.uint(64, 'little') }), ['0200000000000000 c3a9', 'é']);
    verify(L.struct({ n: L.uint(8), text: L.string({ size: 'n' }) }), ['02 c3a9', { n: 2, text: 'é' }]);
    verify(L.string({ end: 'aab' }), [bytes('aaaab'), 'aa'], [bytes('aab'), '']);
    verify(L.string({ size: L.decimal({ end: ':' }), end: ',' }), [bytes('3:a,b,'), 'a,b']);
    verify(L.sized(3, L.string()), ['efbbbf', '\uFEFF']);
  });

  it('refuse content in which the end would be found', () => {
    expect(writeError(L.string({ end: 0 }), 'a\0b').message).toMatch(/end mark, 00/);
    expect(writeError(L.bytes({ end: 'aba' }), bytes('xab')).code).toBe('EBADMSG');
  });

  it('refuse a wrong size, a wrong type, and text that the encoding cannot carry', () => {
    expect(writeError(L.string({ size: 1 }), 'é').message).toMatch('it has 2 bytes, but must have 1');
    expect(writeError(L.string({ size: L.uint(8) }), 'x'.repeat(256)).code).toBe('EMSGSIZE');
    expect(writeError(L.bytes({ size: 1 }), [1]).code).toBe('EBADMSG');
    expect(writeError(L.string({ end: 0 }), 1).code).toBe('EBADMSG');
    expect(writeError(L.string({ end: 0 }), '\uD83D').message).toMatch('surrogate');
    expect(writeError(L.string({ end: 0, encoding: 'latin1' }), '€').message).toMatch('Latin-1');
  });

  it('read text strictly, leniently or as Latin-1, short or long, among bytes that are no text', () => {
    expect(readError(L.string({ size: 1 }), 'e9').message).toMatch('not valid UTF-8');
    expect(read(L.string({ size: 1, invalid: 'replace' }), hex('e9'))).toBe('\uFFFD');
    verify(L.string({ size: 1, encoding: 'latin1' }), ['e9', 'é']);
    const texts = ['a', 'é', 'a'.repeat(200), 'é'.repeat(100)];
    const layout = L.string({ end: 0xff });
    expect(decodeEveryWay(layout, Buffer.concat(texts.map(layout.encode))).frames).toEqual(texts);
  });

  it('pad text, and refuse text that would lose its end', () => {
    const name = L.string({ size: 4, pad: ' ' });
    verify(name, [bytes(' a  '), ' a'], [utf8('é  '), 'é'], [bytes('    '), ''], [bytes('abcd'), 'abcd']);
    for (const value of ['a ', 'abcde']) expect(writeError(name, value).code).toBe('EBADMSG');
  });

  it('give views of the input, or copies', () => {
    const data = hex('0102');
    expect(read(L.bytes({ size: 2 }), data).buffer).toBe(data.buffer);
    expect(read(L.bytes({ size: 2, copy: true }), data).buffer).not.toBe(data.buffer);
  });
});

it('enumOf names values, and refuses others in both directions', () => {
  verify(L.enumOf(L.uint(8), ['off', 'on']), ['01', 'on']);
  const state = L.enumOf(L.int(8), { down: -1, up: 5 });
  verify(state, ['ff', 'down']);
  expect(readError(state, '00').message).toMatch('0 has no name');
  expect(writeError(state, 'toString').message).toMatch('expected one of "down", "up", not "toString"');
});

describe('crc', () => {
  // The check values of the catalogue of parametrised CRC algorithms, for the text 123456789.
  it.each([
    ['CRC-32/ISO-HDLC', L.crc32, 0xcbf43926],
    ['CRC-16/MODBUS', L.crc16Modbus, 0x4b37],
    ['CRC-16/IBM-3740', L.crc16CcittFalse, 0x29b1],
    ['CRC-3/GSM', L.crc({ width: 3, poly: 3, xorOut: 7 }), 4],
    ['CRC-5/USB', L.crc({ width: 5, poly: 5, init: 0x1f, reflect: true, xorOut: 0x1f }), 0x19],
    ['CRC-8/SMBUS', L.crc({ width: 8, poly: 7 }), 0xf4],
    ['CRC-16/RIELLO', L.crc({ width: 16, poly: 0x1021, init: 0xb2aa, reflect: true }), 0x63d0],
    ['CRC-24/OPENPGP', L.crc({ width: 24, poly: 0x864cfb, init: 0xb704ce }), 0x21cf02],
    ['CRC-32/BZIP2', L.crc({ width: 32, poly: 0x04c11db7, init: 0xffffffff, xorOut: 0xffffffff }), 0xfc891918],
  ])('gives the check value of %s', (_, compute, check) => {
    expect(compute(bytes('123456789'))).toBe(check);
  });

  it.skipIf(!zlibCrc32)('agrees with zlib on every byte', () => {
    const data = Uint8Array.from({ length: 2000 }, (_, index) => index * 7);
    expect(L.crc32(data)).toBe(zlibCrc32(data));
  });
});
