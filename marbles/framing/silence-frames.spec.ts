import { take } from 'rxjs';
import { silenceFrames } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous } from '../support/sources.js';

describe('silenceFrames', () => {
  it('ends a frame after the silence, which an empty chunk does not break', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('                                -a-b-e---c-----|', { a: 'a', b: 'b', c: 'c', e: '' });
      expectObservable(source.pipe(silenceFrames(3))).toBe('------x-----c--|', { x: 'ab', c: 'c' });
    });
  });

  it('rounds a fraction of a millisecond up', () => {
    marbles(({ cold, expectObservable }) => expectObservable(cold('a').pipe(silenceFrames(1.25))).toBe('--a'));
  });

  it('ends the last frame with the input, but not with an error', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a|').pipe(silenceFrames(3))).toBe('--(a|)');
      expectObservable(cold('-a#').pipe(silenceFrames(3))).toBe('--#');
      expectObservable(cold('-|').pipe(silenceFrames(3))).toBe('-|');
    });
  });

  it('queues for a slow consumer, and never holds its source', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('                                        a-b-c-|');
      expectObservable(source.pipe(silenceFrames(1), slowly(5))).toBe('------a----b----(c|)');
      expectPauses(source).toBe('');
    });
  });

  it('fails at the first frame over maxQueue', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('a-b-c-d');
      const framed = source.pipe(silenceFrames(1, { maxQueue: 1 }), slowly(9));
      expectObservable(framed).toBe('----------(a#)', undefined, 'ENOSPC');
      expectSubscriptions(source.subscriptions).toBe('^----!');
    });
  });

  it('fails behind the frames that wait when one passes maxBytes', () => {
    marbles(({ cold, expectObservable }) => {
      const framed = cold('a--b--cde').pipe(silenceFrames(2, { maxBytes: 2 }), slowly(9));
      expectObservable(framed).toBe('-----------a--------(b#)', undefined, 'EMSGSIZE');
    });
  });

  it('emits no part of a frame when it is unsubscribed, and keeps none for the next subscriber', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a');
      const framed = source.pipe(silenceFrames(3));
      expectObservable(framed, '^-!').toBe('');
      expectObservable(framed, '---^').toBe('-------a');
      expectSubscriptions(source.subscriptions).toBe(['^-!', '---^']);
    });
  });

  it('makes one frame of a synchronous source, and joins a character that is cut in two', () => {
    const framed = synchronous(['\uD83D', '\uDE42']).pipe(silenceFrames(3), take(1));
    marbles(({ expectObservable }) => expectObservable(framed).toBe('(x|)', { x: '🙂' }));
  });

  it.each([[0], [-1], [Number.NaN], [Infinity], ['5'], [5, 5], [5, { maxQueue: -1 }]])(
    'refuses %j at once',
    (...args) => expect(() => silenceFrames(...args)).toThrow('must be'),
  );
});
