import { NEVER, take, toArray } from 'rxjs';
import { decouple, paced } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous } from '../support/sources.js';

describe('decouple', () => {
  it('queues while it is held, never holds its source, and ends behind its queue', () => {
    marbles(({ pausable, cold, expectObservable, expectPauses }) => {
      const source = pausable('-abc|');
      expectObservable(source.pipe(decouple(), slowly(3))).toBe('----a--b--(c|)');
      expectPauses(source).toBe('');
      expectObservable(cold('-ab#').pipe(decouple(), slowly(3))).toBe('----a--(b#)');
    });
  });

  it('fails at the first value over maxQueue', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-abcde');
      expectObservable(source.pipe(decouple({ maxQueue: 2 }), slowly(6))).toBe('-------(a#)', undefined, 'ENOSPC');
      expectSubscriptions(source.subscriptions).toBe('^---!');
    });
  });

  it.each([
    ['drop', 2, '------a----b----c', 'de'],
    ['dropOldest', 2, '------a----d----e', 'bc'],
    ['dropOldest', 0, '------a', 'bcde'],
  ])('with %s and a maxQueue of %i tells of each value that it leaves out', (overflow, maxQueue, output, lost) => {
    const dropped = [];
    marbles(({ cold, expectObservable }) => {
      const options = { maxQueue, overflow, onDrop: (value) => dropped.push(value) };
      expectObservable(cold('-abcde').pipe(decouple(options), slowly(5))).toBe(output);
    });
    expect(dropped.join('')).toBe(lost);
  });

  it('fails with what onDrop throws', () => {
    marbles(({ cold, expectObservable }) => {
      const options = { maxQueue: 0, overflow: 'drop', onDrop: () => JSON.parse('{') };
      expectObservable(cold('-ab').pipe(decouple(options), slowly(3))).toBe('----(a#)', undefined, 'SyntaxError');
    });
  });

  it('stops a hold on a value that is emitted at its end', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-a-b');
      const stuck = paced(() => NEVER);
      expectObservable(source.pipe(take(1), decouple(), toArray(), stuck)).toBe('');
      expectPauses(source).toBe('');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    source.pipe(decouple(), take(2)).subscribe();
    expect(source.produced).toBe(2);
  });

  it.each([[5], [{ overflow: 'hold' }], [{ maxQueue: -1 }], [{ onDrop: true }]])('refuses %j at once', (options) =>
    expect(() => decouple(options)).toThrow('must be'),
  );
});
