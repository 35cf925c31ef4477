import { runInNewContext } from 'node:vm';
import { concat, from, NEVER, of, Subject, take, throwError } from 'rxjs';
import { chunk, field, line, lines, parser } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, hex, latin1, utf8 } from '../../support/bytes.js';
import { decodeEveryWay, encoded, viaOperator } from '../../support/decoding.js';
import { observe, thrownBy } from '../../support/observe.js';

describe('reading lines', () => {
  it('joins a character that a cut has split', () => {
    expect(viaOperator(line(), [hex('C3'), hex('A9 0A')]).frames).toEqual(['é']);
  });

  it('joins a CRLF across an empty chunk', () => {
    expect(viaOperator(line(), ['x\r', '', '\ny\r\n']).frames).toEqual(['x', 'y']);
  });

  it('applies maxBytes to each payload, not to the chunk or the terminator', () => {
    const short = line({ maxBytes: 4 });
    expect(decodeEveryWay(short, 'ab\ncd\nef\n').frames).toEqual(['ab', 'cd', 'ef']);
    expect(decodeEveryWay(short, 'abcd\r\n')).toMatchObject({ frames: ['abcd'], end: 'complete' });
    expect(decodeEveryWay(short, 'ok\nabcde\n')).toMatchObject({
      frames: ['ok'],
      error: { code: 'EMSGSIZE', offset: 3 },
    });
  });

  it('refuses a long line while the input is still open, and names the option', () => {
    const { error } = observe(concat(of('abcde'), NEVER).pipe(lines({ maxBytes: 4 })));
    expect(error.code).toBe('EMSGSIZE');
    expect(error.message).toContain('maxBytes');
  });

  it.each([
    ['error', ['a'], 'EPIPE'],
    ['emit', ['a', 'b\r'], 'complete'],
    ['drop', ['a'], 'complete'],
  ])('treats an unterminated last line as tail: %s says', (tail, frames, end) => {
    expect(decodeEveryWay(line({ tail }), 'a\nb\r')).toMatchObject({ frames, end });
  });

  it('does not emit a partial line at an upstream error or an unsubscribe', () => {
    const failure = new Error('upstream');
    const failed = observe(
      concat(
        of('a\nb'),
        throwError(() => failure),
      ).pipe(lines({ tail: 'emit' })),
    );
    expect(failed.values).toEqual(['a']);
    expect(failed.error).toBe(failure);
    const left = observe(concat(of('a\nb'), NEVER).pipe(lines({ tail: 'emit' })));
    left.subscription.unsubscribe();
    expect(left.values).toEqual(['a']);
  });

  it('keeps the terminator with keepEol', () => {
    expect(decodeEveryWay(line({ keepEol: true }), utf8('é\r\nb\n')).frames).toEqual(['é\r\n', 'b\n']);
    expect(decodeEveryWay(line({ keepEol: true, eol: /;|END/ }), 'a;bEND').frames).toEqual(['a;', 'bEND']);
  });

  it('fails at invalid UTF-8 after the good lines, or replaces it when told to', () => {
    const { frames, error } = decodeEveryWay(line(), 'ok\nb\xffd\nlater\n');
    expect(frames).toEqual(['ok']);
    expect(error).toMatchObject({ code: 'EBADMSG', offset: 3, bytes: bytes('b\xffd\n') });
    expect(error.message).toContain("invalid: 'replace'");
    expect(decodeEveryWay(line({ invalid: 'replace' }), 'b\xffd\n').frames).toEqual(['b\uFFFDd']);
    expect(decodeEveryWay(line(), utf8('\uFFFD\n')).frames).toEqual(['\uFFFD']);
  });

  it('reads every byte as itself in Latin-1, not as Windows-1252', () => {
    expect(decodeEveryWay(line({ encoding: 'latin1', eol: '\xff' }), '\x80\x9f\xff').frames).toEqual(['\x80\x9f']);
  });

  it.each([{}, { copy: true }])('reads many mixed lines from one large chunk with %o', (options) => {
    const expected = Array.from({ length: 12_000 }, (_, index) => `${index} ${'é€😀x'.repeat(index % 5)}`);
    expect(viaOperator(line(options), [utf8(`${expected.join('\r\n')}\n`)]).frames).toEqual(expected);
  });

  it('keeps its place in decoded text when binary fields come between lines', () => {
    const record = parser(function* () {
      return [yield* field(line()), latin1(yield* field(chunk(5)))];
    });
    const body = '😀\n';
    const { frames } = decodeEveryWay(record, utf8(`é\n${body}€\n${body}x\n${body}`));
    expect(frames).toEqual(['é', '€', 'x'].map((head) => [head, latin1(utf8(body))]));
  });

  it('finds a regex terminator across a cut far into a long line', () => {
    const long = 'x'.repeat(5000);
    expect(viaOperator(line({ eol: /<\d+>/ }), [`${long}<1`, '2>y<3>']).frames).toEqual([long, 'y']);
  });

  it('gives the same lines for a global or sticky regex', () => {
    expect(decodeEveryWay(line({ eol: /;/gy }), 'a;b;').frames).toEqual(['a', 'b']);
  });

  it.each([
    { eol: '' },
    { eol: /x*/ },
    { tail: 'keep' },
    { encoding: 'utf16' },
    { maxBytes: -1 },
    { eol: '€', encoding: 'latin1' },
  ])('refuses %o at once', (options) => expect(() => line(options)).toThrow(RangeError));
});

describe('chunks', () => {
  it('may be any view, an ArrayBuffer, or an array from another realm', () => {
    const backing = bytes('..a\nb\n..');
    const foreign = runInNewContext('new Uint8Array([99, 10])');
    const chunks = [new DataView(backing.buffer, 2, 2), backing.subarray(4, 6), foreign, foreign.buffer];
    expect(viaOperator(line(), chunks).frames).toEqual(['a', 'b', 'c', 'c']);
  });

  it('may split a surrogate pair between two strings', () => {
    expect(viaOperator(chunk(4), ['\uD83D', '', '\uDE42']).frames).toEqual([hex('F0 9F 99 82')]);
  });

  it.each([[['a\n\uD83D']], [['a\n\uDE42b\n']], [['a\n\uD83D', bytes('b\n')]]])(
    'fail at half a character, after the whole frames: %j',
    (chunks) => expect(viaOperator(line(), chunks)).toMatchObject({ frames: ['a'], end: 'EBADMSG' }),
  );

  it('fail with a TypeError when they are not bytes', () => {
    expect(viaOperator(line(), ['a\n', 42])).toMatchObject({ frames: ['a'], end: 'TypeError' });
  });

  it('keep their order when a subscriber feeds one back in', () => {
    const input = new Subject();
    const seen = observe(input.pipe(lines()), (value) => value === 'a' && input.next('c\n'));
    input.next('a\nb\n');
    expect(seen.values).toEqual(['a', 'b', 'c']);
  });

  it('stop being pulled from a synchronous source after an unsubscribe', () => {
    let pulled = 0;
    function* endless() {
      while (true) yield `${pulled++}\n`;
    }
    expect(observe(from(endless()).pipe(lines(), take(2))).values).toEqual(['0', '1']);
    expect(pulled).toBe(2);
  });
});

describe('writing lines', () => {
  it.each([
    [{}, 'é', 'Ã©\n'],
    [{ eol: '\r\n' }, 'a\nb', 'a\nb\r\n'],
    [{ eol: '\n' }, 'a\r', 'a\r\n'],
    [{ eol: /\r?\n/ }, 'a', 'a\n'],
    [{ encoding: 'latin1' }, 'é', 'é\n'],
    [{ keepEol: true }, 'a\r\n', 'a\r\n'],
  ])('with %o writes %j', (options, value, written) => {
    expect(latin1(encoded(line(options), value))).toBe(written);
  });

  it.each([
    [{}, 'a\nb', 'EBADMSG'],
    [{}, 'a\r', 'EBADMSG'],
    [{}, '\uD83D', 'EBADMSG'],
    [{ eol: 'aa' }, 'ba', 'EBADMSG'],
    [{ eol: /;/ }, 'a', 'EBADMSG'],
    [{ encoding: 'latin1' }, '€', 'EBADMSG'],
    [{ keepEol: true }, 'a', 'EBADMSG'],
    [{ maxBytes: 3 }, 'éé', 'EMSGSIZE'],
    [{ maxBytes: 3, eol: ';' }, 'éé', 'EMSGSIZE'],
  ])('with %o refuses %j', (options, value, code) => {
    expect(thrownBy(() => line(options).encode(value)).code).toBe(code);
  });
});
