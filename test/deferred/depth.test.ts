// biome-ignore-all lint/suspicious/noThenProperty: foreign thenables are under test
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Deferred } from '../../src/deferred/deferred.js';
import { collectUnhandled, listen } from './helpers.js';

const reports = collectUnhandled();
const COUNT = 100_000;
const CYCLE = [{ error: expect.objectContaining({ name: 'TypeError', message: expect.stringContaining('itself') }) }];

type Wrap = (inner: Deferred<number>) => Deferred<number>;

function build(wrap: Wrap): [head: Deferred<number>, tail: Deferred<number>] {
  const head = new Deferred<number>();
  let tail = head;
  for (let count = 0; count < COUNT; count++) tail = wrap(tail);
  return [head, tail];
}

describe.each<[string, Wrap]>([
  ['links', (inner) => inner.chain((n) => n)],
  ['nested Deferreds', (inner) => Deferred.resolved(inner)],
  ['nested races', (inner) => Deferred.race([inner])],
])('100,000 %s', (_, wrap) => {
  it('pass a value down', () => {
    const [head, tail] = build(wrap);
    head.resolve(1);
    expect(tail.result).toBe(1);
  });

  it('pass a failure down', () => {
    const [head, tail] = build(wrap);
    const heard = listen(tail);
    head.reject('no');
    expect(heard).toEqual([{ error: 'no' }]);
  });

  it('pass a cancel up', () => {
    const [head, tail] = build(wrap);
    tail.cancel();
    expect(head.status).toBe('cancelled');
  });

  it('fail when they are closed into a ring', () => {
    const [head, tail] = build(wrap);
    const heard = listen(tail);
    head.resolve(tail);
    expect(heard).toEqual(CYCLE);
  });
});

describe('recursion 100,000 deep', () => {
  it('through links on ready values ends within the outermost call', () => {
    const sum = (n: number, total: number): Deferred<number> =>
      Deferred.resolved(n).chain((left) => (left === 0 ? total : sum(left - 1, total + 1)));
    expect(sum(COUNT, 0).result).toBe(COUNT);
    expect(reports).toEqual([]);
  });

  it('through subscribers that each settle the next ends too', () => {
    const [head, tail] = build((inner) => {
      const next = new Deferred<number>();
      inner.subscribe((n) => next.resolve(n + 1));
      return next;
    });
    head.resolve(0);
    expect(tail.result).toBe(COUNT);
  });

  it('through synchronous thenables ends too', () => {
    const countDown = (n: number): unknown =>
      n ? { then: (go: (v: unknown) => void) => go(countDown(n - 1)) } : 'end';
    expect(Deferred.resolved(countDown(COUNT)).result).toBe('end');
  });

  it.each(['outermost', 'innermost'])('of watched Deferreds can be nested from the %s on', (end) => {
    const all = Array.from({ length: COUNT }, () => new Deferred<number>());
    for (const deferred of all) deferred.subscribe();
    const places = [...all.keys()].slice(1);
    for (const place of end === 'outermost' ? places.reverse() : places) all[place].resolve(all[place - 1].promise);
    all[0].resolve(7);
    expect(all[COUNT - 1].result).toBe(7);
  });
});

describe('a cycle', () => {
  it('fails a link that returns itself or a later link', () => {
    const head = new Deferred<void>();
    const own: Deferred = head.chain(() => own);
    const later: Deferred = head.chain(() => later.promise).chain();
    head.resolve();
    expect([listen(own), listen(later)]).toEqual([CYCLE, CYCLE]);
  });

  it('fails a Deferred that is a member of what it waits for', () => {
    const deferred = new Deferred();
    deferred.resolve(Deferred.all([new Deferred(), deferred]));
    expect(listen(deferred)).toEqual(CYCLE);
  });

  it('fails thenables that answer with each other', () => {
    const ping = { then: (go: (value: unknown) => void) => go(pong) };
    const pong = { then: (go: (value: unknown) => void): void => go(ping) };
    expect(listen(Deferred.resolved(ping))).toEqual(CYCLE);
  });

  it('is found wherever there is one and nowhere else, in any order of wiring', () => {
    const SIZE = 8;
    const targets = fc.array(fc.nat(SIZE), { minLength: SIZE, maxLength: SIZE });
    const order = fc.shuffledSubarray([...Array(SIZE).keys()], { minLength: SIZE });
    const property = fc.property(targets, order, (waitsFor, places) => {
      const all = Array.from({ length: SIZE + 1 }, () => new Deferred());
      const heard = all.map(listen);
      for (const place of places) all[place].resolve(all[waitsFor[place]].chain());
      all[SIZE].resolve('end');
      for (const start of places) {
        let at = start;
        for (let step = 0; step < SIZE && at < SIZE; step++) at = waitsFor[at];
        expect(heard[start]).toEqual(at === SIZE ? ['end', 'complete'] : CYCLE);
      }
    });
    fc.assert(property, { seed: 4, numRuns: 200 });
  });
});
