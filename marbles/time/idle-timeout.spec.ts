import { asyncScheduler, take } from 'rxjs';
import { idleTimeout, line, lines } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous } from '../support/sources.js';

describe('idleTimeout', () => {
  it('mirrors a source that is never silent for longer, to its completion or its error', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('--a--b-|').pipe(idleTimeout(3))).toBe('--a--b-|');
      expectObservable(cold('--a-#').pipe(idleTimeout(3))).toBe('--a-#');
    });
  });

  it('fails with ETIMEDOUT after a silence, also before the first value, and unsubscribes', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a 1m b');
      expectObservable(source.pipe(idleTimeout(30_000))).toBe('-a 29999ms #', undefined, 'ETIMEDOUT');
      expectSubscriptions(source.subscriptions).toBe('^ 30s !');
      expectObservable(cold('-').pipe(idleTimeout(3))).toBe('---#', undefined, 'ETIMEDOUT');
    });
  });

  it.each([0, Infinity, 2 ** 31])('does not fire early at %d ms', (ms) => {
    marbles(({ cold, expectObservable }) => expectObservable(cold('100m |').pipe(idleTimeout(ms))).toBe('100m |'));
  });

  it('calls onIdle at each silence and goes on, until it is unsubscribed', () => {
    const idles = [];
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-------a');
      const watched = source.pipe(idleTimeout(3, { onIdle: () => idles.push(asyncScheduler.now()) }));
      expectObservable(watched, '-----------!').toBe('-------a');
      expectSubscriptions(source.subscriptions).toBe('^----------!');
    });
    expect(idles).toEqual([3, 6, 10]);
  });

  it('stops its clock while the source is held', () => {
    marbles(({ pausable, expectObservable }) => {
      expectObservable(pausable('-a').pipe(idleTimeout(3), slowly(6))).toBe('-------a--#', undefined, 'ETIMEDOUT');
    });
  });

  it('counts each byte of a connection, and leaves the bytes after the last frame there', () => {
    marbles(({ peer, expectObservable }) => {
      const c = peer('--a--a--b', { a: 'x', b: '\nrest\n' }).connect();
      expectObservable(c.pipe(idleTimeout(4), lines(), take(1))).toBe('--------(x|)', { x: 'xx' });
      expectObservable(c.read(line()), '20ms ^').toBe('20ms (x|)', { x: 'rest' });
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ expectObservable }) => expectObservable(source.pipe(idleTimeout(3), take(2))).toBe('(ab|)'));
    expect(source.produced).toBe(2);
  });
});

describe('the timeouts of a connection', () => {
  it('fires readTimeout while writes go on, but not timeout', () => {
    marbles(({ cold, peer, expectObservable }) => {
      const [reading, either] = [{ readTimeout: 5 }, { timeout: 5 }].map((options) => peer('-', {}, options).connect());
      cold('-a--a').subscribe((data) => reading.write(data) && either.write(data));
      expectObservable(reading).toBe('-----#', undefined, 'ETIMEDOUT');
      expectObservable(either).toBe(' ---------#', undefined, 'ETIMEDOUT');
    });
  });

  it('fires writeTimeout only while unsent data makes no progress', () => {
    marbles(({ cold, peer, expectObservable }) => {
      const c = peer('[--]----[', {}, { writeTimeout: 4 }).connect();
      cold('          a---------b').subscribe((data) => c.write(data));
      expectObservable(c).toBe('14ms #', undefined, 'ETIMEDOUT');
    });
  });
});
