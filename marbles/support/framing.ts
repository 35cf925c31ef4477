import { take } from 'rxjs';
import { chunk } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { expect, it } from 'vitest';
import { slowly, synchronous } from './sources.js';

/**
 * What every framing operator does. `one` and `two` are the bytes of the frames `x` and `y`; half of `two` is neither
 * a frame nor malformed. `bad` is input that it refuses, and `tail` is the frame, if any, that the end of the input
 * makes of that half.
 */
export function specifyFraming(operator, { one, two, x, y, bad, tail, linked = true }) {
  const [first, second] = [one, two].map((data) => Buffer.from(data));
  const half = second.length >> 1;
  const chunks = {
    a: first,
    b: second,
    h: second.subarray(0, half),
    t: second.subarray(half),
    e: '',
    w: Buffer.concat([first, second]),
  };
  const frames = { x, y };

  it('emits each frame with its last byte, wherever the chunks are cut, and completes with the source', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('                           -a-h-e-t-w----|', chunks);
      expectObservable(source.pipe(operator)).toBe('-x-----y-(xy)-|', frames);
      expectObservable(cold('-|').pipe(operator)).toBe('-|');
    });
  });

  it('does not pass over input that ends inside a frame', () => {
    marbles(({ cold, expectObservable }) => {
      const framed = expectObservable(cold('-a-h-|', chunks).pipe(operator));
      if (tail === undefined) framed.toBe('-x---#', frames, 'EPIPE');
      else framed.toBe('-x---(z|)', { x, z: tail });
    });
  });

  it('passes on an error of the source, without the frame that it cut short', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-h-#', chunks).pipe(operator)).toBe('-x---#', frames);
    });
  });

  if (bad) {
    it(`fails with ${bad.code} behind the frames of the same chunk, and unsubscribes`, () => {
      marbles(({ cold, expectObservable, expectSubscriptions }) => {
        const source = cold('-a-b|', { ...chunks, a: Buffer.concat([first, Buffer.from(bad.bytes)]) });
        expectObservable(source.pipe(operator)).toBe('-(x#)', frames, bad.code);
        expectSubscriptions(source.subscriptions).toBe('^!');
      });
    });
  }

  it('emits no part of a frame when it is unsubscribed, and keeps none for the next subscriber', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-h-t|', chunks);
      const framed = source.pipe(operator);
      expectObservable(framed, '^---!').toBe('-x', frames);
      expectObservable(framed, '-----^').toBe('------x---y|', frames);
      expectSubscriptions(source.subscriptions).toBe(['^---!', '-----^-----!']);
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous([first, second, first]);
    marbles(({ expectObservable }) => expectObservable(source.pipe(operator, take(2))).toBe('(xy|)', frames));
    expect(source.produced).toBe(2);
  });

  it('stops between frames for a slow consumer, and holds its own source', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('                                 -wa|', chunks);
      expectObservable(source.pipe(operator, slowly(3))).toBe('----x--y--(x|)', frames);
      expectPauses(source).toBe('                               -[');
    });
  });

  if (linked) {
    it('leaves the bytes after its last frame in a connection', () => {
      marbles(({ peer, expectObservable }) => {
        const c = peer('-w', chunks).connect();
        expectObservable(c.pipe(operator, take(1))).toBe('-(x|)', frames);
        expectObservable(c.read(chunk(second.length)), '--^').toBe('--(b|)', chunks);
      });
    });
  }
}
