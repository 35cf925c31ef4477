import { take } from 'rxjs';
import { batch } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous } from '../support/sources.js';

/** `arrays('ab', 'c')` is `{ x: ['a', 'b'], y: ['c'] }`. */
const arrays = (...batches) => Object.fromEntries(batches.map((letters, index) => ['xyzw'[index], [...letters]]));

describe('batch', () => {
  it('emits a batch when it is full, and what it has before the end', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b-c-|').pipe(batch({ size: 2 }))).toBe('---x---(y|)', arrays('ab', 'c'));
    });
  });

  it('emits a batch ms after its first value, and never an empty one', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-ab--------c-----|').pipe(batch({ ms: 3 }))).toBe('----x---------y--|', arrays('ab', 'c'));
      expectObservable(cold('-(ab)-c|').pipe(batch({ ms: 0 }))).toBe('-x----y|', arrays('ab', 'c'));
      expectObservable(cold('---|').pipe(batch({ ms: 1 }))).toBe('---|');
    });
  });

  it('starts the time anew after a full batch', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-abc').pipe(batch({ size: 2, ms: 4 }))).toBe('--x----y', arrays('ab', 'c'));
    });
  });

  it('keeps the total weight within size, and gives a heavier value a batch of its own', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('-a-b-c----d----e-f|', { a: 2, b: 2, c: 2, d: 9, e: 1, f: 4 });
      const batches = source.pipe(batch({ size: 5, weigh: (value) => value }));
      expectObservable(batches).toBe('-----x----(yz)---w|', { x: [2, 2], y: [2], z: [9], w: [1, 4] });
    });
  });

  it('goes on filling a batch that is due while it is held', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-a-b--c');
      const saved = source.pipe(batch({ size: 9, ms: 1 }), slowly(6));
      expectObservable(saved).toBe('--------x-----y', arrays('a', 'bc'));
      expectPauses(source).toBe('');
    });
  });

  it('does not send a batch early when it is released', () => {
    marbles(({ pausable, expectObservable }) => {
      const saved = pausable('-abc').pipe(batch({ size: 2, ms: 6 }), slowly(2));
      expectObservable(saved).toBe('----x------y', arrays('ab', 'c'));
    });
  });

  it('holds its source once it is held and full', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-abcde');
      expectObservable(source.pipe(batch({ size: 2 }), slowly(6))).toBe('--------x-----y', arrays('ab', 'cd'));
      expectPauses(source).toBe('----[---]');
    });
  });

  it('gives what it has before an error, also when it is held', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-#').pipe(batch({ size: 2 }))).toBe('---(x#)', arrays('a'));
      expectObservable(cold('-abc#').pipe(batch({ size: 2 }), slowly(5))).toBe('-------x----(y#)', arrays('ab', 'c'));
    });
  });

  it('fails when more than maxQueue values of a source that cannot pause wait behind a full batch', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-abcdefgh');
      expectObservable(source.pipe(batch({ size: 2, maxQueue: 2 }), slowly(9))).toBe(
        '-----------(x#)',
        arrays('ab'),
        'ENOSPC',
      );
      expectSubscriptions(source.subscriptions).toBe('^------!');
    });
  });

  it('fails on a weight that is no number, behind what it has', () => {
    marbles(({ cold, expectObservable }) => {
      const batches = cold('-ab').pipe(batch({ size: 2, weigh: (value) => ({ a: 1 })[value] }));
      expectObservable(batches).toBe('--(x#)', arrays('a'), 'TypeError');
    });
  });

  it('drops what it has when it is unsubscribed', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a---b');
      expectObservable(source.pipe(batch({ ms: 3 })), '--!').toBe('');
      expectSubscriptions(source.subscriptions).toBe('^-!');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abcde');
    source.pipe(batch({ size: 2 }), take(1)).subscribe();
    expect(source.produced).toBe(2);
  });

  it.each([[50], [{}], [{ size: 0 }], [{ ms: -1 }], [{ ms: 5, weigh: () => 1 }], [{ size: 2, weigh: 3 }]])(
    'refuses %j at once',
    (options) => expect(() => batch(options)).toThrow(/must be|size/),
  );
});
