import { take } from 'rxjs';
import { heartbeat } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('heartbeat', () => {
  const beat = heartbeat(3, () => 'h');

  it('fills each silence, from the start, and completes with the source', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('                       ----a-b-------|');
      expectObservable(source.pipe(beat)).toBe('---ha-b--h--h-|');
    });
  });

  it('gives way to a value that comes just in time', () => {
    marbles(({ cold, expectObservable }) => expectObservable(cold('a--b--|').pipe(beat)).toBe('a--b--|'));
  });

  it.each([0, Infinity])('never beats at %d ms', (ms) => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('100m |').pipe(heartbeat(ms, () => 'h'))).toBe('100m |');
    });
  });

  it('fails with the source, or with what make throws', () => {
    const broken = heartbeat(3, () => {
      throw new RangeError('broken');
    });
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('----#').pipe(beat)).toBe('---h#');
      expectObservable(cold('-a').pipe(broken)).toBe('-a--#', undefined, RangeError);
    });
  });

  it('stops beating when it is unsubscribed', () => {
    let beats = 0;
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-');
      expectObservable(source.pipe(heartbeat(3, () => ++beats)), '----!').toBe('---h', { h: 1 });
      expectSubscriptions(source.subscriptions).toBe('^---!');
    });
    expect(beats).toBe(1);
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ expectObservable }) => expectObservable(source.pipe(beat, take(2))).toBe('(ab|)'));
    expect(source.produced).toBe(2);
  });
});
