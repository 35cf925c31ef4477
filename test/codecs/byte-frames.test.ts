import { concat, NEVER, of } from 'rxjs';
import { chunk, chunks, decode, delimitedFrame, lengthFrame, netstring, packstring, regexFrame, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutEvery, hex, latin1, toHex } from '../support/bytes.js';
import { decodeEveryWay, encoded, viaOperator } from '../support/decoding.js';
import { observe, thrownBy } from '../support/observe.js';

const whileOpen = (codec, data) => observe(concat(of(data), NEVER).pipe(decode(codec)));
const framesOf = (codec, input) => decodeEveryWay(codec, input).frames.map(latin1);
const refusal = (codec, value) => thrownBy(() => codec.encode(value)).code;

describe('chunk', () => {
  it('is refused at once as a standing reader of no bytes', () => {
    expect(() => chunks(0)).toThrow(RangeError);
    expect(observe(NEVER.pipe(decode(chunk(0)))).error).toBeInstanceOf(RangeError);
  });

  it('refuses a size over maxBytes before any byte, and a value of another size', () => {
    expect(whileOpen(chunk(5, { maxBytes: 4 }), '').end).toBe('EMSGSIZE');
    expect(refusal(chunk(2), 'abc')).toBe('EBADMSG');
  });

  it('gives views of the chunk, or copies when asked', () => {
    const data = bytes('abcd');
    expect(viaOperator(chunk(2), [data]).frames[1].buffer).toBe(data.buffer);
    expect(viaOperator(chunk(2, { copy: true }), [Buffer.from(data)]).frames[1].buffer.byteLength).toBe(2);
  });

  it('never changes a frame or a chunk afterwards', () => {
    const data = Uint8Array.from({ length: 70_000 }, (_, index) => index % 251);
    const { frames } = viaOperator(chunk(700), cutEvery(data.slice(), 333));
    expect(Buffer.concat(frames).equals(data)).toBe(true);
  });
});

describe('netstring', () => {
  it('gives the whole frames, then EPIPE with the rest', () => {
    const { frames, error } = decodeEveryWay(netstring(), '1:a,1:b,5:c');
    expect(frames.map(latin1)).toEqual(['a', 'b']);
    expect(error).toMatchObject({ code: 'EPIPE', offset: 8, bytes: bytes('5:c') });
    expect(error.message).toContain('"5:c"');
  });

  it('refuses a length as soon as its digits are too many', () => {
    expect(whileOpen(netstring(), '99999999').end).toBe('EMSGSIZE');
  });

  it('counts bytes, not characters', () => {
    expect(toHex(encoded(netstring(), 'é'))).toBe('323ac3a92c');
  });

  it('keeps a byte-order mark inside a text frame, and refuses invalid text', () => {
    expect(decodeEveryWay(text(netstring()), hex('34 3A EF BB BF 78 2C')).frames).toEqual(['\uFEFFx']);
    expect(decodeEveryWay(text(netstring()), '1:a,1:\xff,').error).toMatchObject({ code: 'EBADMSG', offset: 4 });
  });
});

describe('lengthFrame', () => {
  it('emits an empty frame at once', () => {
    expect(whileOpen(lengthFrame(), hex('00 00 00 00')).values).toEqual([new Uint8Array(0)]);
  });

  it('refuses an HTTP request at its first four bytes, and shows them', () => {
    const { error } = whileOpen(lengthFrame(), 'GET / HTTP/1.1');
    expect(error).toMatchObject({ code: 'EMSGSIZE', offset: 0, bytes: hex('47 45 54 20') });
    expect(error.message).toContain('"GET "');
  });

  it('reads a varint that a cut has split', () => {
    const { frames, end } = viaOperator(lengthFrame({ width: 'varint' }), [
      hex('808080'),
      hex('01'),
      new Uint8Array(2 ** 21),
    ]);
    expect([frames.map((frame) => frame.length), end]).toEqual([[2 ** 21], 'complete']);
  });

  it('refuses a varint that never ends', () => {
    expect(whileOpen(lengthFrame({ width: 'varint' }), hex('80'.repeat(10))).end).toBe('EBADMSG');
    expect(whileOpen(packstring('w'), hex('80'.repeat(10))).end).toBe('EBADMSG');
  });

  it.each([
    [{ width: 2, strip: 0 }, '0002 6869', '00026869'],
    [{ width: 2, adjust: -2 }, '0004 6869', '6869'],
    [{ width: 3, offset: 2, strip: 0 }, 'cafe 000002 6869', 'cafe0000026869'],
    [{ width: 3, adjust: 2 }, '000002 cafe 6869', 'cafe6869'],
    [{ width: 2, offset: 1, adjust: 1, strip: 3 }, 'ca 0002 fe 6869', 'fe6869'],
    [{ width: 8, endian: 'little' }, '0200000000000000 6869', '6869'],
    [{ width: 'varint', offset: 1 }, '0a 02 6869', '6869'],
  ])('reads the layout %o', (options, input, frame) => {
    expect(decodeEveryWay(lengthFrame(options), hex(input + input)).frames.map(toHex)).toEqual([frame, frame]);
  });

  it('refuses a length that is too small for its own header', () => {
    expect(decodeEveryWay(lengthFrame({ width: 2, adjust: -2 }), hex('0001')).end).toBe('EBADMSG');
    expect(decodeEveryWay(lengthFrame({ width: 1, strip: 4 }), hex('01 00')).end).toBe('EBADMSG');
  });

  it('writes no header byte that it would have to invent, and checks whole frames', () => {
    expect(refusal(lengthFrame({ offset: 1 }), 'a')).toBe('EBADMSG');
    expect(refusal(lengthFrame({ adjust: 2 }), 'a')).toBe('EBADMSG');
    const whole = lengthFrame({ width: 1, offset: 1, strip: 0 });
    expect(toHex(encoded(whole, hex('ca 01 68')))).toBe('ca0168');
    expect(refusal(whole, hex('ca 02 68'))).toBe('EBADMSG');
  });

  it.each([{ width: 0 }, { width: 9 }, { endian: 'middle' }, { offset: -1 }, { adjust: 0.5 }])(
    'refuses %o at once',
    (options) => expect(() => lengthFrame(options)).toThrow(RangeError),
  );
});

describe('packstring', () => {
  it.each([
    ['c', 'FF 61'],
    ['q>', 'FF FF FF FF FF FF FF FF'],
    ['v!', '00 80'],
  ])('refuses a negative length in %s', (format, input) => {
    expect(decodeEveryWay(packstring(format), hex(input)).end).toBe('EBADMSG');
  });

  it('refuses a payload that is too long for its prefix', () => {
    expect(refusal(packstring('n'), new Uint8Array(65_539))).toBe('EMSGSIZE');
    expect(refusal(packstring('c'), new Uint8Array(128))).toBe('EMSGSIZE');
  });

  it.each(['', 'x', 'NN', 'c!', 'w<', 'q!', 'n>', 's<>'])('refuses the format %j at once, as Perl does', (format) =>
    expect(() => packstring(format)).toThrow(RangeError),
  );
});

describe('delimitedFrame', () => {
  it('is not misled by the start of a delimiter', () => {
    expect(viaOperator(delimitedFrame('<>'), ['p<q>r<', '<>']).frames.map(latin1)).toEqual(['p<q>r<']);
  });

  it('takes the delimiter that starts first, and then the longest', () => {
    expect(framesOf(delimitedFrame(['\r', '\n', '\r\n']), 'a\r\nb\rc\nd\r')).toEqual(['a', 'b', 'c', 'd']);
    expect(framesOf(delimitedFrame(['b', 'abc']), 'xabcyabd b')).toEqual(['x', 'ya', 'd ']);
  });

  it('emits or drops the tail when told to', () => {
    expect(framesOf(delimitedFrame('<>', { tail: 'emit' }), 'a<>b<')).toEqual(['a', 'b<']);
    expect(decodeEveryWay(delimitedFrame('<>', { tail: 'drop' }), 'a<>b<')).toMatchObject({
      frames: [bytes('a')],
      end: 'complete',
    });
  });

  it('writes a delimiter that the next frame cannot extend, and refuses a value that holds one', () => {
    expect(latin1(encoded(delimitedFrame(['\r', '\r\n']), 'a'))).toBe('a\r\n');
    expect(refusal(delimitedFrame('aa'), 'ba')).toBe('EBADMSG');
    expect(() => delimitedFrame([])).toThrow(RangeError);
  });
});

describe('regexFrame', () => {
  it('lets the match that ends first win, and accept win a tie', () => {
    expect(framesOf(regexFrame(/;/, { reject: /!/ }), 'a;!')).toEqual(['a;']);
    expect(decodeEveryWay(regexFrame(/;/, { reject: /!/ }), 'a!;').end).toBe('EBADMSG');
    expect(framesOf(regexFrame(/;/, { reject: /a;/ }), 'a;')).toEqual(['a;']);
  });

  it('shows an anchored pattern the whole frame, however far past lookBack', () => {
    const frame = `<${'x'.repeat(100)}>`;
    expect(framesOf(regexFrame(/^<x*>/, { lookBack: 4 }), frame)).toEqual([frame]);
  });

  it('does not take the start of the look-back for the start of the frame', () => {
    expect(decodeEveryWay(regexFrame(/;|^b/, { lookBack: 2 }), `a${'b'.repeat(200)};`).frames).toHaveLength(1);
  });

  it('tries an anchored pattern again after each skip', () => {
    expect(framesOf(regexFrame(/^END\n/, { skip: /^.*\n/ }), 'a\nbEND\nEND\nEND\n')).toEqual([
      'a\nbEND\nEND\n',
      'END\n',
    ]);
  });

  it('does not reject a frame for what follows it, when accept needs a skip first', () => {
    const codec = regexFrame(/^;/, { skip: /^[^;]+/, reject: /b!/ });
    expect(decodeEveryWay(codec, 'a;ab!;')).toMatchObject({ frames: [bytes('a;')], end: 'EBADMSG' });
  });

  it('applies maxBytes, and writes only what is one whole frame', () => {
    expect(decodeEveryWay(regexFrame(/;/, { maxBytes: 3 }), 'ab;abc;')).toMatchObject({
      frames: [bytes('ab;')],
      end: 'EMSGSIZE',
    });
    expect(refusal(regexFrame(/;/), 'a;b;')).toBe('EBADMSG');
    expect(refusal(regexFrame(/;/), 'a')).toBe('EBADMSG');
  });
});
