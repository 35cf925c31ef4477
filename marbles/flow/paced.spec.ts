import { asyncScheduler, map, observeOn, of, take } from 'rxjs';
import { chunk, lines, paced } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous, taking } from '../support/sources.js';

describe('paced', () => {
  it('handles one value at a time, in order, and completes after the last handler', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-abc|').pipe(slowly(3))).toBe('----a--b--(c|)');
    });
  });

  it('holds its source only while every slot is busy', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-a-b------|');
      expectObservable(source.pipe(paced(taking(5), { concurrency: 2 }))).toBe('------a-b-|');
      expectPauses(source).toBe('---[--]');
    });
  });

  it('reads ahead up to highWaterMark', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-abc');
      expectObservable(source.pipe(paced(taking(4), { highWaterMark: 2 }))).toBe('-----a---b---c');
      expectPauses(source).toBe('---[-]');
    });
  });

  it('holds the named source across an asynchronous operator', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-a');
      expectObservable(source.pipe(observeOn(asyncScheduler, 1), paced(taking(3), { source }))).toBe('-----a');
      expectPauses(source).toBe('--[--]');
    });
  });

  it('pauses a peer once the buffer of its connection is full', () => {
    marbles(({ peer, expectObservable, expectPauses }) => {
      const remote = peer('-ab', { a: 'a\n', b: 'b\n' }, { highWaterMark: 2 });
      expectObservable(remote.connect().pipe(lines(), slowly(4))).toBe('-----a---b');
      expectPauses(remote).toBe('--[--]');
    });
  });

  it('lets a handler read the body that follows its line', () => {
    marbles(({ peer, expectObservable }) => {
      const c = peer('-a-b----|', { a: '3\na\n', b: 'b1\nc' }).connect();
      const bodies = c.pipe(
        lines(),
        paced((size) => c.read(chunk(Number(size)))),
      );
      expectObservable(bodies).toBe('---(xy)-|', { x: 'a\nb', y: 'c' });
    });
  });

  it('finishes the waiting values before an error of the source', () => {
    marbles(({ cold, expectObservable }) => expectObservable(cold('-ab#').pipe(slowly(3))).toBe('----a--(b#)'));
  });

  it('fails at once with a handler, and with ENOSPC behind a source that cannot pause', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-ab|').pipe(paced(() => cold('--#')))).toBe('---#');
      expectObservable(cold('-abc|').pipe(paced(taking(9), { maxQueue: 1 }))).toBe('---#', undefined, 'ENOSPC');
    });
  });

  it('lets go of the source and the handler when it is unsubscribed', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const [source, handler] = [cold('-ab---|'), cold('-x--|')];
      expectObservable(source.pipe(paced(() => handler)), '---!').toBe('--x');
      expectSubscriptions(source.subscriptions).toBe('^--!');
      expectSubscriptions(handler.subscriptions).toBe('-^-!');
    });
  });

  it('stops a synchronous source when it is unsubscribed, and counts its values', () => {
    const source = synchronous('abc');
    const indexes = source.pipe(
      paced((_, index) => of(index)),
      map(String),
    );
    marbles(({ expectObservable }) => expectObservable(indexes.pipe(take(2))).toBe('(01|)'));
    expect(source.produced).toBe(2);
  });
});
