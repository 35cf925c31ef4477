import { concat, NEVER, of } from 'rxjs';
import { decode, jsonLine, jsonLines, jsonValue, jsonValues, toUtf8 } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, hex, latin1, utf8 } from '../../support/bytes.js';
import { decodeEveryWay, encoded, viaOperator } from '../../support/decoding.js';
import { observe, thrownBy } from '../../support/observe.js';

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

describe('jsonValue', () => {
  it('tells each byte inside a string from its neighbours, at each place in a word', () => {
    const codec = jsonValue({ parse: (text) => text.length });
    for (let byte = 0; byte < 0x80; byte++) {
      for (const before of ['', ' ', '!#', 'é]', '€[']) {
        const text = `"${before}${String.fromCharCode(byte)}"#]      "`;
        const { frames, error } = viaOperator(codec, [utf8(text)]);
        const length = byte === 0x22 ? before.length + 2 : byte === 0x5c ? text.length : before.length + 3;
        if (byte < 0x20) expect(error.bytes.length).toBe(utf8(before).length + 2);
        else expect(frames[0]).toBe(length);
      }
    }
  });

  it('resumes inside an escape, a number and a literal', () => {
    expect(viaOperator(jsonValue(), ['["d\\', '\\"] 1', '2 null']).frames).toEqual([['d\\'], 12, null]);
  });

  it('ends cleanly after trailing white space', () => {
    expect(decodeEveryWay(jsonValue(), '[1]\n')).toMatchObject({ frames: [[1]], end: 'complete' });
  });

  it('emits scalars that are false in JavaScript', () => {
    expect(decodeEveryWay(jsonValue(), 'false null 0 ""-1.5e3').frames).toEqual([false, null, 0, '', -1500]);
  });

  it('emits a literal at its last byte, and fails at the first byte that cannot be JSON', () => {
    const seen = observe(concat(of('true[1, <'), NEVER).pipe(jsonValues()));
    expect(seen.values).toEqual([true]);
    expect(seen.error).toMatchObject({ code: 'EBADMSG', offset: 4 });
    expect(seen.error.cause).toBeInstanceOf(SyntaxError);
  });

  it.each([
    ['tru', 'EPIPE'],
    ['trux', 'EBADMSG'],
    [']', 'EBADMSG'],
    ['1,2', 'EBADMSG'],
    ['-', 'EBADMSG'],
  ])('ends %j with %s', (input, end) => expect(decodeEveryWay(jsonValue(), input).end).toBe(end));

  it.each([
    ['{x:1}', '"x"'],
    ['{"a":1, b:2}', '"b"'],
    ['["a\nb"]', 'byte 0x0a'],
    ['error', '"e"'],
    ['nulx', '"x"'],
    [':', '":"'],
    ['[\xe2\x80\x9ca\xe2\x80\x9d]', 'byte 0xe2'],
    ['\0\0\0\0', 'byte 0x00'],
  ])('gives no piece of %j, whatever parse accepts, and blames only the byte', (input, byte) => {
    for (const parse of [JSON.parse, (text) => JSON.parse(text.length > 3 ? '0' : '[]'), (text) => text]) {
      const { frames, error } = decodeEveryWay(jsonValue({ parse }), `[0]${input}`);
      expect(frames).toEqual([parse('[0]')]);
      expect(error).toMatchObject({ code: 'EBADMSG', offset: 3 });
      expect(error.message).toContain(`Invalid JSON: unexpected ${byte} (at`);
    }
  });

  it('leaves a text whose end it can find to parse', () => {
    const { frames } = decodeEveryWay(jsonValue({ parse: (text) => text }), '[1,] +.5 {a:1}');
    expect(frames).toEqual(['[1,]', '+.5', '{a:1}']);
  });

  it("passes on parse's own error for a text that breaks off", () => {
    const refusal = new Error('mine');
    const parse = () => {
      throw refusal;
    };
    expect(viaOperator(jsonValue({ parse }), ['{x:1}']).error).toBe(refusal);
  });

  it('does not count white space against maxBytes', () => {
    expect(decodeEveryWay(jsonValue({ maxBytes: 3 }), '     [1]     123 [12]')).toMatchObject({
      frames: [[1], 123],
      end: 'EMSGSIZE',
    });
  });

  it('keeps two numbers apart', () => {
    expect([1, 2].map((value) => latin1(encoded(jsonValue(), value))).join('')).toBe('1\n2\n');
  });
});

describe('jsonLine', () => {
  it('does not end a line at U+2028', () => {
    expect(decodeEveryWay(jsonLine(), hex('22 61 E2 80 A8 62 22 0A')).frames).toEqual(['a\u2028b']);
  });

  it('skips blank lines, takes CRLF, and takes a last record with no newline', () => {
    expect(decodeEveryWay(jsonLine(), '\n1\r\n \t\r\n{"a":2}')).toMatchObject({
      frames: [1, { a: 2 }],
      end: 'complete',
    });
  });

  it('skips more than maxBytes of blank lines', () => {
    expect(decodeEveryWay(jsonLine({ maxBytes: 8 }), `${'\n'.repeat(50)}[1]\n`).frames).toEqual([[1]]);
  });

  it.each([
    ['1\n\n{bad}\n2\n', 'EBADMSG'],
    ['1\n\n{bad', 'EBADMSG'],
    ['1\n\n"\xff"\n', 'EBADMSG'],
    ['1\n\n{"a":[1,', 'EPIPE'],
    [`1\n\n"${'x'.repeat(20)}"\n`, 'EMSGSIZE'],
  ])('gives the line number for %j', (input, code) => {
    const { frames, error } = decodeEveryWay(jsonLine({ maxBytes: 16 }), input);
    expect([frames, error.code, error.offset]).toEqual([[1], code, 3]);
    expect(error.message).toContain('line 3');
  });

  it.each(['[\n  {"a":1}\n]\n', '{"a":1}\r{"a":2}\r'])('points to jsonValues() for %j, which that reads', (file) => {
    expect(decodeEveryWay(jsonLine(), file).error.message).toContain('jsonValues()');
    expect(decodeEveryWay(jsonValue(), file).end).toBe('complete');
  });

  it('reports each bad line to onInvalid once, and goes on', () => {
    const reported = [];
    const onInvalid = (error) => reported.push(error.offset);
    expect(observe(of('1\nx', 'y\n2\n{', '\n3').pipe(jsonLines({ onInvalid }))).values).toEqual([1, 2, 3]);
    expect(reported).toEqual([2, 7]);
  });

  it.each([
    ['a run of NULs', '\0'.repeat(64)],
    ['one NUL', '\0'],
    ['a NUL in second place', '#\0'],
    ['Latin-1 that starts like a mark', '\xfeetta '],
  ])('does not take %s for UTF-16, and reads on', (_name, junk) => {
    const reported = [];
    const file = bytes(`${junk}{"n":1}\n{"n":2}\n{"n":3}\n`);
    const seen = observe(of(file).pipe(toUtf8(), jsonLines({ onInvalid: ({ message }) => reported.push(message) })));
    expect(seen).toMatchObject({ values: [{ n: 2 }, { n: 3 }], end: 'complete' });
    expect(reported).toEqual([expect.stringContaining('line 1')]);
    expect(reported[0]).not.toContain('UTF-16');
  });

  it('refuses a stringify that breaks the line', () => {
    const pretty = jsonLine({ stringify: (value) => JSON.stringify(value, null, 1) });
    expect(thrownBy(() => pretty.encode([1])).code).toBe('EBADMSG');
  });
});

describe.each([
  ['jsonValue', jsonValue],
  ['jsonLine', jsonLine],
])('%s, like the other JSON format,', (_name, json) => {
  it('skips a byte-order mark', () => {
    expect(decodeEveryWay(json(), hex('EF BB BF 5B 5D 0A')).frames).toEqual([[]]);
  });

  it.each(['FF FE 5B 00 5D 00 0A 00', 'FE FF 00 5B 00 5D 00 0A', '5B 00 5D 00 0A 00', '00 5B 00 5D 00 0A'])(
    'names toUtf8 for UTF-16: %s',
    (input) => expect(decodeEveryWay(json({ onInvalid() {} }), hex(input)).error.message).toMatch(/UTF-16.*toUtf8/),
  );

  it.each([
    ['utf-16le', '[1]\n'],
    ['utf-16le', '\n[1]\n'],
    ['utf-16be', '[1]\n'],
  ])('suggests a cure that works for %s with no mark: %j', (encoding, text) => {
    const file = Buffer.from(text, 'utf16le');
    if (encoding === 'utf-16be') file.swap16();
    const { message } = decodeEveryWay(json(), file).error;
    expect(message).toContain(`if the input is UTF-16, put toUtf8({ encoding: '${encoding}' }) in front`);
    expect(observe(of(file).pipe(toUtf8({ encoding }), decode(json()))).values).toEqual([[1]]);
  });

  it('refuses nesting past maxDepth in both directions, without overflowing the stack', () => {
    expect(viaOperator(json(), [nested(512)]).end).toBe('complete');
    for (const depth of [513, 200_000])
      expect(viaOperator(json(), [nested(depth)]).error.message).toContain('maxDepth');
    for (const depth of [513, 200_000])
      expect(thrownBy(() => json().encode(JSON.parse(nested(depth)))).code).toBe('EBADMSG');
  });

  it('does not count brackets inside strings as nesting', () => {
    expect(decodeEveryWay(json({ maxDepth: 1 }), '["[[[[{{{{"]\n').frames).toEqual([['[[[[{{{{']]);
  });

  it('uses parse, and lets what it throws pass unchanged', () => {
    const refusal = new Error('not a list');
    const parse = (source) => {
      if (!source.startsWith('[')) throw refusal;
      return source;
    };
    const { frames, error } = viaOperator(json({ parse }), [utf8('["é"]\n{}\n')]);
    expect(frames).toEqual(['["é"]']);
    expect(error).toBe(refusal);
  });

  const cycle = [];
  cycle.push(cycle);
  const unwritable = {
    undefined,
    function: () => {},
    bigint: 1n,
    NaN: [Number.NaN],
    map: new Map([[1, 2]]),
    bytes: [Uint8Array.of(1)],
    error: { a: new Error('lost') },
    cycle,
  };
  it.each(Object.keys(unwritable))('refuses to write %s', (name) => {
    expect(thrownBy(() => json().encode(unwritable[name])).code).toBe('EBADMSG');
  });
});
