import { delimitedFrame, regexFrame } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, latin1 } from '../../support/bytes.js';
import { decodeEveryWay, encoded, framesOf, refusal, viaOperator } from '../../support/decoding.js';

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
