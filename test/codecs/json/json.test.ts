import { concat, NEVER, of } from 'rxjs';
import { jsonLine, jsonLines, jsonValue, jsonValues } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { hex, latin1, utf8 } from '../../support/bytes.js';
import { decodeEveryWay, encoded, viaOperator } from '../../support/decoding.js';
import { observe, thrownBy } from '../../support/observe.js';

const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);

describe('jsonValue', () => {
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
