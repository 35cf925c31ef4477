import { bufferTime, delay, filter, map, merge, NEVER, repeat, take } from 'rxjs';
import { across, fromIterable, paced } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous } from '../support/sources.js';

describe('across', () => {
  it('applies its operators in order, and passes on the end and an error', () => {
    marbles(({ cold, expectObservable }) => {
      const operators = across(
        map((letter) => letter.toUpperCase()),
        delay(2),
        map((letter) => ({ A: 'x', B: 'y' })[letter]),
      );
      expectObservable(cold('-ab---|').pipe(operators)).toBe('---xy-|');
      expectObservable(cold('-a#').pipe(operators)).toBe('---(x#)');
    });
  });

  it('lets nothing in while its operators emit, when bufferTime would lose it', () => {
    const values = Array.from({ length: 5000 }, (_, index) => index);
    const seen = [];
    marbles(() => {
      fromIterable(values)
        .pipe(across(bufferTime(0)))
        .subscribe((buffer) => seen.push(...buffer));
    });
    expect(seen).toEqual(values);
  });

  it('holds its source for as long as it is held, and lets out what is inside', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-ab-c');
      expectObservable(source.pipe(across(delay(2)), slowly(3))).toBe('------a--b----c');
      expectPauses(source).toBe('---[-----]-[--]');
    });
  });

  it('holds at once each source that has a value inside, and another at its next value', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const [one, two, late] = [pausable('-a'), pausable('--b'), pausable('------c')];
      const stuck = paced(() => NEVER);
      expectObservable(merge(one, two, late).pipe(across(delay(3)), stuck)).toBe('');
      expectPauses(one).toBe('----[');
      expectPauses(two).toBe('----[');
      expectPauses(late).toBe('------[');
    });
  });

  it('leaves alone a source whose values are all out', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const [early, late] = [pausable('-a'), pausable('--------b')];
      expectObservable(merge(early, late).pipe(across(delay(1)), slowly(2))).toBe('----a------b');
      expectPauses(early).toBe('--[-]');
      expectPauses(late).toBe('---------[-]');
    });
  });

  it('holds the source again when an operator inside subscribes anew', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('-a-----|');
      expectObservable(source.pipe(across(delay(1), repeat(2)), slowly(2))).toBe('----a------a--|');
      expectPauses(source).toBe(['--[-]', '---------[-]']);
    });
  });

  it('stops an endless synchronous source, and is not stopped by values that never come out', () => {
    let made = 0;
    function* endless() {
      while (true) yield made++;
    }
    marbles(({ expectObservable }) => {
      const rare = filter((count) => count === 5000);
      expectObservable(fromIterable(endless()).pipe(across(rare), take(1))).toBe('(x|)', { x: 5000 });
    });
    expect(made).toBe(5001);
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    source.pipe(across(map(String)), take(2)).subscribe();
    expect(source.produced).toBe(2);
  });

  it('refuses what is no operator', () => expect(() => across(10)).toThrow('must be a function'));
});
