import { isDeepStrictEqual } from 'node:util';
import { map, tap, throwError } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { bytes } from '../support/bytes.js';
import { check, describePrototypes } from './fuzz/check.js';
import { fuzz } from './fuzz/fuzz.js';
import { TARGETS } from './fuzz/targets.js';

it('gets only frames or a WireError from every decoder, the same at any cut', async () => {
  const reports = [];
  for await (const report of fuzz(200)) reports.push(report);
  expect(reports.filter(({ fault }) => fault)).toEqual([]);
  const bothWays = reports.filter(({ frames, ends }) => frames > 0 && Object.keys(ends).length > 1);
  expect(bothWays.map(({ name }) => name)).toEqual(Object.keys(TARGETS));
});

describe('the fuzzer', () => {
  it.each([
    ['another kind of error', () => throwError(() => new RangeError('mine')), 'RangeError'],
    ['frames that depend on cuts', map(({ length }) => length), 'whole, but'],
    ['a prototype from the input', map(() => Object.create({ admin: true })), 'prototype'],
    ['memory out of all proportion', map(() => new Uint8Array(2 ** 24)), 'allocated'],
  ])('objects to %s', (_what, operator, complaint) => {
    expect(check(operator, bytes('abc'), 1).fault).toContain(complaint);
  });

  it('counts garbage that has been collected again', () => {
    let last = [];
    const makeGarbage = () => {
      for (let count = 0; count < 25_000; count++) last = new Array(1000).fill(last.length);
    };
    const { fault } = check(tap(makeGarbage), bytes('abc'), 1);
    // Of 200 MB. What a full collection sweeps in the background is missed, and no young generation holds half.
    expect(Number(/allocated (\d+)/.exec(fault)[1])).toBeGreaterThan(100_000_000);
  });

  it('tells a changed built-in prototype from an unchanged one', () => {
    const before = describePrototypes();
    Object.defineProperty(Date.prototype, 'planted', { value: 1, configurable: true });
    const changed = describePrototypes();
    delete Date.prototype.planted;
    expect([changed, describePrototypes()].map((after) => isDeepStrictEqual(after, before))).toEqual([false, true]);
  });
});
