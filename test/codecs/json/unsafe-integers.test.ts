import { of } from 'rxjs';
import { json, jsonElements, jsonLine, jsonValue, line } from 'rxwire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Dice } from '../../faults/dice.js';
import { decodeEveryWay, refusal, viaOperator } from '../../support/decoding.js';
import { hearEveryWay } from '../../support/hearing.js';
import { observe } from '../../support/observe.js';

const ID = '9007199254740993';
const exact = jsonLine({ unsafeIntegers: 'bigint' });
const read = (text) => viaOperator(exact, [text]).frames[0];

describe('unsafeIntegers', () => {
  it.each([
    ['jsonValue', jsonValue],
    ['jsonLine', jsonLine],
    ['json', (options) => json(line(), options)],
  ])('rounds, keeps or refuses in %s', (_, make) => {
    const results = [undefined, 'round', 'bigint', 'error'].map((unsafeIntegers) => {
      const { frames, end } = decodeEveryWay(make({ unsafeIntegers }), `{"id":${ID}}\n`);
      return frames[0]?.id ?? end;
    });
    expect(results).toEqual([2 ** 53, 2 ** 53, BigInt(ID), 'EBADMSG']);
  });

  it('applies to jsonElements', () => {
    expect(observe(of(`[1,${ID}]`).pipe(jsonElements({ unsafeIntegers: 'bigint' }))).values).toEqual([1, BigInt(ID)]);
  });

  it('starts just past the safe range, on both sides', () => {
    expect(read('[9007199254740991,9007199254740992,-9007199254740991,-9007199254740992]')).toEqual([
      2 ** 53 - 1,
      2n ** 53n,
      1 - 2 ** 53,
      -(2n ** 53n),
    ]);
  });

  it('leaves strings, keys, fractions and exponents alone', () => {
    const text = `{"${ID}":["${ID}","\\"",  "\\\\","\\" ${ID}",0.${ID},${ID}.0,${ID}e0,1e-${ID},true]}`;
    expect(read(text)).toEqual(JSON.parse(text));
    expect(viaOperator(jsonLine({ unsafeIntegers: 'error' }), [text]).end).toBe('complete');
  });

  it('treats __proto__ and a repeated key as JSON.parse does', () => {
    const value = read(`{"__proto__":${ID},"a":${ID},"a":"x","b":[],"b":${ID}}`);
    expect(Object.entries(value)).toEqual([
      ['__proto__', BigInt(ID)],
      ['a', 'x'],
      ['b', BigInt(ID)],
    ]);
  });

  it('does not mend bad syntax, and bounds the digits', () => {
    for (const text of [`{${ID}:1}\n`, `0${ID}\n`, `${'9'.repeat(4097)}\n`]) {
      expect(viaOperator(exact, [text]).end).toBe('EBADMSG');
    }
  });

  it('writes a bigint as digits, and an unsafe number so that it reads back as a number', () => {
    expect(exact.encode({ id: BigInt(ID), small: 5n, size: 2 ** 60, none: null })).toBe(
      `{"id":${ID},"small":5,"size":1.152921504606847e+18,"none":null}\n`,
    );
    expect([Number.NaN, new Map([[1, 2n]]), undefined].map((value) => refusal(exact, value))).toEqual(
      Array(3).fill('EBADMSG'),
    );
  });

  it('writes digits even if the program has given BigInt a toJSON', () => {
    Object.defineProperty(BigInt.prototype, 'toJSON', { value: () => 'text', configurable: true });
    onTestFinished(() => void delete BigInt.prototype.toJSON);
    expect(exact.encode([BigInt(ID)])).toBe(`[${ID}]\n`);
  });

  it('reads back seeded mixtures', () => {
    const dice = new Dice(1);
    const leaves = [2n ** 64n, -(10n ** 40n), 2 ** 53, -1e20, 1e21, 0.1, 7, ID, `\\"${ID}`, '\\', null];
    const tree = (depth) => {
      if (depth === 0 || dice.chance(0.3)) return dice.pick(leaves);
      const members = dice.some(4, () => tree(depth - 1));
      return dice.chance(0.5) ? members : { ...members };
    };
    for (let round = 0; round < 200; round++) {
      const value = tree(4);
      expect(read(exact.encode(value))).toEqual(value);
    }
  });

  it("with 'error', writes none either, and tells onInvalid", () => {
    expect([2 ** 53, 1n].map((value) => refusal(jsonLine({ unsafeIntegers: 'error' }), value))).toEqual([
      'EBADMSG',
      'EBADMSG',
    ]);
    const { frames, heard } = hearEveryWay(
      (onInvalid) => jsonLine({ unsafeIntegers: 'error', onInvalid }),
      `${ID}\n1\n`,
    );
    expect([frames, heard[0].message.includes(`The integer ${ID}`)]).toEqual([[1], true]);
  });

  it('refuses an unknown choice, and bigints beside a parse', () => {
    expect(() => jsonLine({ unsafeIntegers: 'string' })).toThrow('must be one of');
    expect(() => jsonLine({ unsafeIntegers: 'bigint', parse: JSON.parse })).toThrow(TypeError);
  });
});
