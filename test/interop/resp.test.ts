import { describe, expect, it } from 'vitest';
import { ErrorReply, resp } from '../../examples/redis/resp.js';
import { bytes, cutEvery, latin1 } from '../support/bytes.js';
import { decodeEveryWay, encoded, viaOperator } from '../support/decoding.js';

describe('the RESP codec', () => {
  it.each([
    ['+OK\r\n+\r\n', ['OK', '']],
    ['-ERR no\r\n', [new ErrorReply('ERR no')]],
    [':0\r\n:-0\r\n:-12\r\n:9007199254740991\r\n', [0, 0, -12, 2 ** 53 - 1]],
    [':9007199254740993\r\n:-9223372036854775808\r\n', [2n ** 53n + 1n, -(2n ** 63n)]],
    ['$0\r\n\r\n$4\r\na\r\nb\r\n$2\r\n\xc3\xa9\r\n', ['', 'a\r\nb', 'é']],
    ['$-1\r\n*-1\r\n*0\r\n', [null, null, []]],
    ['*3\r\n*2\r\n+a\r\n*1\r\n:1\r\n-b\r\n*0\r\n+c\r\n', [[['a', [1]], new ErrorReply('b'), []], 'c']],
  ])('reads %j however it is cut', (input, frames) => {
    expect(decodeEveryWay(resp(), input)).toMatchObject({ frames, end: 'complete' });
  });

  it.each([
    ['HTTP/1.1', 'EBADMSG'],
    [':\r\n', 'EBADMSG'],
    [':1x\r\n', 'EBADMSG'],
    [':1\rx', 'EBADMSG'],
    [`:${'1'.repeat(20)}`, 'EBADMSG'],
    ['$-2\r\n', 'EBADMSG'],
    ['$1\r\nab\r\n', 'EBADMSG'],
    ['$1\r\n\xff\r\n', 'EBADMSG'],
    ['+a\n', 'EBADMSG'],
    ['*1\r\n*1\r\n*1\r\n', 'EBADMSG'],
    ['$26\r\n', 'EMSGSIZE'],
    ['*10\r\n', 'EMSGSIZE'],
    [`+${'a'.repeat(30)}\r\n`, 'EMSGSIZE'],
    [`*4\r\n${':12345\r\n'.repeat(4)}`, 'EMSGSIZE'],
    ['*2\r\n:1\r\n', 'EPIPE'],
  ])('refuses %j with %s, after the reply before it', (input, end) => {
    const codec = resp({ maxBytes: 32, maxDepth: 2 });
    expect(decodeEveryWay(codec, `+OK\r\n${input}`)).toMatchObject({ frames: ['OK'], end });
  });

  it('takes a reply of exactly maxBytes', () => {
    expect(decodeEveryWay(resp({ maxBytes: 7 }), '+abcd\r\n$1\r\na\r\n').frames).toEqual(['abcd', 'a']);
  });

  it('writes commands, and reads bulk strings as bytes', () => {
    const written = encoded(resp(), ['é', bytes('\xff\r\n'), 12]);
    expect(latin1(written)).toBe('*3\r\n$2\r\n\xc3\xa9\r\n$3\r\n\xff\r\n\r\n$2\r\n12\r\n');
    const { frames } = decodeEveryWay(resp({ bulk: 'bytes' }), written);
    expect(frames).toEqual([[bytes('\xc3\xa9'), bytes('\xff\r\n'), bytes('12')]]);
  });

  it('resumes a large nested array that comes in small chunks, and does not read it again', () => {
    const input = bytes(`*5000\r\n${'*2\r\n$3\r\nabc\r\n:7\r\n'.repeat(5000)}`);
    const decode = resp().decoder();
    let looks = 0;
    const counting = (window) =>
      new Proxy(window, {
        get(_, name) {
          if (name === 'at') looks++;
          return typeof window[name] === 'function' ? window[name].bind(window) : window[name];
        },
      });
    const { frames } = viaOperator({ decoder: () => (window) => decode(counting(window)) }, cutEvery(input, 50));
    expect(frames).toEqual([Array(5000).fill(['abc', 7])]);
    expect(looks).toBeLessThan(2 * input.length);
  });
});
