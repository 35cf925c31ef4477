import { iterate, toReadableStream } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';
import { inTurns, pull } from '../support/turns.js';

/** What both ways to read an Observable with promises do. */
function specifyPulling(adapt) {
  it('gives one value to each read, and then the completion', () =>
    inTurns(({ cold, expectObservable }) => {
      expectObservable(pull(adapt(cold('-ab---c|')), cold('r---rr--r'))).toBe('-a--b-c-|');
    }));

  it('subscribes at the first read', () =>
    inTurns(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a|');
      expectObservable(pull(adapt(source), cold('---r'))).toBe('----a');
      expectSubscriptions(source.subscriptions).toBe('---^-!');
    }));

  it('gives the waiting values before an error', () =>
    inTurns(({ cold, expectObservable }) => {
      expectObservable(pull(adapt(cold('-ab#')), cold('r----r-r'))).toBe('-a---b-#');
    }));

  it('unsubscribes when it is left', () =>
    inTurns(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a---b|');
      expectObservable(pull(adapt(source), cold('r')), '---!').toBe('-a');
      expectSubscriptions(source.subscriptions).toBe('^--!');
    }));

  it('keeps the values of a synchronous source, and stops it at maxQueue', async () => {
    const source = synchronous('abcde');
    await inTurns(({ cold, expectObservable }) => {
      expectObservable(pull(adapt(synchronous('ab')), cold('r-r-r'))).toBe('a-b-|');
      const overflow = expect.objectContaining({ code: 'ENOSPC' });
      expectObservable(pull(adapt(source, { maxQueue: 1 }), cold('rrrr'))).toBe('abc#', undefined, overflow);
    });
    expect(source.produced).toBe(3);
  });
}

describe('iterate', () => {
  specifyPulling(iterate);

  it('holds the source between a value and the next read', () => {
    marbles(({ cold, pausable, expectPauses }) => {
      const source = pausable('  -a------b');
      const iterator = iterate(source)[Symbol.asyncIterator]();
      cold('                     r---r').subscribe(() => iterator.next());
      expectPauses(source).toBe('-[--]---[');
    });
  });
});

describe('toReadableStream', () => {
  specifyPulling(toReadableStream);
});
