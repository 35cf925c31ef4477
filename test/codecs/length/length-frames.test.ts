import { NEVER } from 'rxjs';
import { chunk, chunks, decode, lengthFrame, netstring, packstring, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutEvery, hex, latin1, toHex } from '../../support/bytes.js';
import { decodeEveryWay, encoded, refusal, viaOperator, whileOpen } from '../../support/decoding.js';
import { observe } from '../../support/observe.js';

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
