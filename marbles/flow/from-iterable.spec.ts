import { asyncScheduler, firstValueFrom, take } from 'rxjs';
import { fromIterable } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly } from '../support/sources.js';
import { inTurns } from '../support/turns.js';

/** An endless iterable that logs when it is asked, and when it is closed. */
function* endless(log) {
  try {
    for (;;) {
      log.push(asyncScheduler.now());
      yield 'a';
    }
  } finally {
    log.push(`closed at ${asyncScheduler.now()}`);
  }
}

describe('fromIterable', () => {
  it('emits synchronously while nothing holds it, and completes', () => {
    marbles(({ expectObservable }) => expectObservable(fromIterable('abc')).toBe('(abc|)'));
  });

  it('asks for a value only when there is room, and closes the iterator when it is unsubscribed', () => {
    const log = [];
    marbles(({ expectObservable }) => {
      expectObservable(fromIterable(endless(log)).pipe(slowly(3)), '-------!').toBe('---a--a');
    });
    expect(log).toEqual([0, 3, 6, 'closed at 7']);
  });

  it('stops an endless iterable from inside its own synchronous run', () => {
    const log = [];
    marbles(({ expectObservable }) => expectObservable(fromIterable(endless(log)).pipe(take(2))).toBe('(aa|)'));
    expect(log).toEqual([0, 0, 'closed at 0']);
  });

  it('fails with what the iterator throws', () => {
    function* broken() {
      yield 'a';
      throw new RangeError('broken');
    }
    marbles(({ expectObservable }) => expectObservable(fromIterable(broken())).toBe('(a#)', undefined, RangeError));
  });

  it('emits the values of an async iterable as they come', () =>
    inTurns(({ cold, expectObservable }) => {
      async function* slow() {
        yield await firstValueFrom(cold('--a'));
        yield await firstValueFrom(cold('---b'));
      }
      expectObservable(fromIterable(slow())).toBe('--a--(b|)');
    }));
});
