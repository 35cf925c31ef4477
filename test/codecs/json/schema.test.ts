import { type } from 'arktype';
import { of } from 'rxjs';
import { json, jsonElements, jsonLine, jsonValue, line } from 'rxwire';
import * as v from 'valibot';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { decodeEveryWay, encoded, viaOperator } from '../../support/decoding.js';
import { hearEveryWay } from '../../support/hearing.js';
import { observe, thrownBy } from '../../support/observe.js';

/** An order whose quantities are digits on the wire and numbers in the program. */
const ORDERS = {
  zod: z.object({ items: z.array(z.object({ 'how many': z.string().transform(Number) })) }),
  valibot: v.object({ items: v.array(v.object({ 'how many': v.pipe(v.string(), v.transform(Number)) })) }),
  arktype: type({ items: type({ 'how many': type('string').pipe((digits) => Number(digits)) }).array() }),
};
const CODECS = { jsonValue, jsonLine, json: (options) => json(line(), options) };
const GOOD = '{"items":[{"how many":"2"}]}\n';
const BAD = '{"items":[{"how many":"1"},{"how many":true}]}\n';
const READ = { items: [{ 'how many': 2 }] };
const PLACE = 'does not match the schema at items[1]["how many"]: ';

describe.each(Object.entries(ORDERS))('a schema of %s', (_, schema) => {
  it.each(Object.entries(CODECS))('gives its output to %s, and names the path of a mismatch', (_, make) => {
    const { frames, error } = viaOperator(make({ schema }), [GOOD + BAD + GOOD]);
    expect([frames, error.code, error.offset, error.cause.length]).toEqual([[READ], 'EBADMSG', GOOD.length, 1]);
    expect(error.message).toContain(PLACE);
  });

  it.each(Object.entries(CODECS))('lets %s write only what would read back', (_, make) => {
    expect(viaOperator(make({ schema }), [encoded(make({ schema }), JSON.parse(GOOD))]).frames).toEqual([READ]);
    const error = thrownBy(() => make({ schema }).encode(JSON.parse(BAD)));
    expect([error.code, error.message.includes(PLACE)]).toEqual(['EBADMSG', true]);
  });

  it('checks each element of jsonElements', () => {
    const { values, error } = observe(of(`[${GOOD},${BAD}]`).pipe(jsonElements({ schema })));
    expect([values, error.code, error.message.includes(PLACE)]).toEqual([[READ], 'EBADMSG', true]);
  });

  it.each(['jsonLine', 'json'])('sends a mismatch to the onInvalid of %s', (name) => {
    const heard = [];
    const { frames, end } = viaOperator(CODECS[name]({ schema, onInvalid: ({ code }) => heard.push(code) }), [
      BAD + GOOD,
    ]);
    expect([frames, heard, end]).toEqual([[READ], ['EBADMSG'], 'complete']);
  });
});

describe('schema', () => {
  it('gives the line number, and the count of further issues', () => {
    const { error } = decodeEveryWay(jsonLine({ schema: z.array(z.number()) }), '[1]\n\n["a","b"]\n');
    expect(error.message).toMatch(/ at \[0\]: .*, and 1 more, on line 3/);
  });

  it('comes after parse and unsafeIntegers', () => {
    const revived = jsonLine({ parse: (text) => new Date(JSON.parse(text)), schema: z.date() });
    expect(viaOperator(revived, ['0\n']).frames).toEqual([new Date(0)]);
    const exact = jsonLine({ unsafeIntegers: 'bigint', schema: z.bigint() });
    expect(viaOperator(exact, ['9007199254740993\n']).frames).toEqual([9007199254740993n]);
  });

  it('judges what is written by its text', () => {
    expect(jsonLine({ schema: z.iso.datetime() }).encode(new Date(0))).toBe('"1970-01-01T00:00:00.000Z"\n');
  });

  it('keeps a hostile key out of the message', () => {
    const input = JSON.stringify({ [`\x1b\x9b${'k'.repeat(5000)}`]: 'x' });
    const { message } = viaOperator(jsonValue({ schema: z.record(z.string(), z.number()) }), [input]).error;
    expect([message.length < 700, /\p{Cc}/u.test(message)]).toEqual([true, false]);
  });

  it.each([
    ['an asynchronous refinement', z.number().refine(async () => true)],
    ['a transform that throws', z.number().transform(() => JSON.parse('{'))],
  ])('is a TypeError, which onInvalid does not hide, with %s', (_, schema) => {
    const { heard, error } = hearEveryWay((onInvalid) => jsonLine({ schema, onInvalid }), '1\n');
    expect([heard, error.name]).toEqual([[], 'TypeError']);
    expect(error.message).toContain('must be synchronous');
  });

  it('is refused at once if it says that it is asynchronous, or is no schema', () => {
    expect(() => jsonLine({ schema: v.objectAsync({}) })).toThrow('must be synchronous');
    for (const schema of [null, { type: 'object' }]) expect(() => jsonValue({ schema })).toThrow('a Standard Schema');
  });
});
