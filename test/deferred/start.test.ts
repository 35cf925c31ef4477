import { Deferred } from 'rxwire';
import { describe, expect, it } from 'vitest';

describe('start', () => {
  it('on the end of a long chain runs the lazy task at its head', () => {
    let tail = Deferred.lazy(() => 0);
    for (let count = 0; count < 20_000; count++) tail = tail.chain((value) => value + 1);
    expect(tail.status).toBe('pending');
    expect(tail.start().result).toBe(20_000);
  });

  it('on all runs the lazy members in order, each once', () => {
    const runs = [];
    const [a, b] = ['a', 'b'].map((name) => Deferred.lazy(() => runs.push(name)));
    expect(
      Deferred.all([a, b.chain(String), a, 9])
        .start()
        .start().result,
    ).toEqual([1, '2', 1, 9]);
    expect(runs).toEqual(['a', 'b']);
  });

  it('on a race that is already won runs nothing', () => {
    const lazy = Deferred.lazy(() => 'ran');
    expect([Deferred.race([lazy, 1]).start().result, lazy.status]).toEqual([1, 'pending']);
  });
});
