import { from } from 'rxjs';
import { jsonElements } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { Dice } from '../../faults/dice.js';
import { randomValue } from '../../faults/fuzz/values.js';
import { cutAtRandom, cutEvery, utf8 } from '../../support/bytes.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';

const ITEMS = { path: ['data', 'items'] };

/** Reads whole, byte by byte and at seeded cuts, which must agree. */
function read(input, options) {
  const data = typeof input === 'string' ? utf8(input) : input;
  const [whole, ...cut] = [[data], cutEvery(data, 1), cutAtRandom(data, 1)].map((chunks) => {
    const { values, end, error } = observe(from(chunks).pipe(jsonElements(options)));
    return { values, end, message: error?.message };
  });
  expect(cut).toEqual([whole, whole]);
  return whole;
}

describe('jsonElements', () => {
  it('gives elements of every kind, with any white space and a byte-order mark', () => {
    const text = ' [ 1 ,"é],\\"",\r\n[2,[]],{"a":"}"},null,true,-0.5e3\t] \n';
    expect(read(`\uFEFF${text}`)).toMatchObject({ values: JSON.parse(text), end: 'complete' });
    expect(read('[ ]')).toMatchObject({ values: [], end: 'complete' });
  });

  it('follows the path past other members, also those that look like it', () => {
    const text = `{"items":[0],"x":{"data":{"items":[0]}},"d\\u0061ta":{"${'items'.repeat(20)}":[0],"items":[1,2],"n":2},"z":"]"}`;
    expect(read(text, ITEMS)).toMatchObject({ values: [1, 2], end: 'complete' });
    expect(read('{"":{"é":[1]}}', { path: ['', 'é'] }).values).toEqual([1]);
  });

  it('is EPIPE wherever the input ends early, and gives no number that may be cut', () => {
    const text = '{"a":-1,"data":{"items":[12,"b"]},"c":[true]}';
    for (let length = 0; length < text.length; length++) {
      const values = [12, 'b'].slice(0, (length > text.indexOf('2') + 1) + (length > text.indexOf('b') + 1));
      expect(read(text.slice(0, length), ITEMS)).toMatchObject({ values, end: 'EPIPE' });
    }
  });

  it.each([
    ['[1,]', {}, [1], 'unexpected "]"'],
    ['[,1]', {}, [], 'unexpected ","'],
    ['[1 2]', {}, [1], 'unexpected "2"'],
    ['[1}', {}, [1], 'unexpected "}"'],
    ['[1][2]', {}, [1], 'More input follows'],
    ['<html>', {}, [], 'unexpected "<"'],
    ['{"a":1}\n{"a":2}\n', {}, [], 'give the path to its array, or read records one after another with jsonValues()'],
    ['[1]', ITEMS, [], 'Expected an object at the start'],
    [
      '{"data":{"items":null}}',
      ITEMS,
      [],
      'Expected an array at ["data","items"], but what is there starts as null does',
    ],
    ['{"error":"quota","code":429}', ITEMS, [], 'nothing at ["data"]; the keys there are "error", "code"'],
    ['{"a":1,"data":{}}', ITEMS, [], 'nothing at ["data","items"] (at byte 15'],
    ['{"data":{"items":[1],"items":[2]}}', ITEMS, [1], 'has ["data","items"] twice'],
    ['{"data":{"items":[1]},"data":{}}', ITEMS, [1], 'has ["data"] twice'],
    [`{"x":${'['.repeat(513)}`, ITEMS, [], 'more than 512 levels'],
  ])('refuses case %#', (text, options, values, reason) => {
    expect(read(text, options)).toEqual({ values, end: 'EBADMSG', message: expect.stringContaining(reason) });
  });

  it('names UTF-16 as a likely cause', () => {
    expect(read(Buffer.from('\uFEFF[1]', 'utf16le')).message).toContain('toUtf8()');
    expect(read(Buffer.from('[1]', 'utf16le')).message).toContain("toUtf8({ encoding: 'utf-16le' })");
  });

  it('applies its limits to one element', () => {
    const options = { ...ITEMS, maxBytes: 4, maxDepth: 1 };
    const wrap = (items) => `{"long":[[["${'x'.repeat(99)}"]]],"data":{"items":[${items}]}}`;
    expect(read(wrap('"ab",[12],1234'), options)).toMatchObject({ values: ['ab', [12], 1234], end: 'complete' });
    expect(read(wrap('1,"abc"'), options)).toMatchObject({ values: [1], end: 'EMSGSIZE' });
    expect(read(wrap('[[]]'), options).end).toBe('EBADMSG');
  });

  it('buffers nothing of a long key, a long member or white space', () => {
    const { c, peer } = fakeConnection();
    const seen = observe(c.pipe(jsonElements({ path: ['items'] })));
    const long = 'x'.repeat(10_000);
    for (const part of ['{"', long, '":["', long, '"],"items":[1,', ' '.repeat(10_000)]) {
      peer.send(part);
      expect(c.readBuffered).toBe(0);
    }
    expect(seen.values).toEqual([1]);
  });

  it('agrees with JSON.parse on seeded documents, with and without a fault in what it passes over', () => {
    const ends = new Set();
    for (let seed = 1; seed <= 1500; seed++) {
      const dice = new Dice(seed);
      const other = [...JSON.stringify([randomValue(dice, 2), { n: -10.5e-9, t: '\u0001' }], null, dice.below(2))];
      other.splice(
        dice.below(other.length),
        dice.below(2),
        ...dice.some(1, () => dice.pick([...'{}[],:"\\0-+.eEu \n'])),
      );
      const text = `{"other":${other.join('')},"items":[${JSON.stringify(randomValue(dice, 2))}]}`;
      let expected;
      try {
        expected = JSON.parse(text).items;
      } catch {}
      const { values, end } = observe(from(cutAtRandom(utf8(text), seed)).pipe(jsonElements({ path: ['items'] })));
      expect(end === 'complete' ? values : undefined, text).toEqual(expected);
      ends.add(end);
    }
    expect([...ends]).toEqual(expect.arrayContaining(['complete', 'EBADMSG']));
  });

  it.each([['items'], [{ path: 'data.items' }], [{ path: [0] }], [{ maxBytes: -1 }]])(
    'refuses the options %j',
    (options) => expect(() => jsonElements(options)).toThrow('must be'),
  );
});
