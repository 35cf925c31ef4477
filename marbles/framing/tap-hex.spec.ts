import { map, Subject, take } from 'rxjs';
import { marbles, tapHex } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('tapHex', () => {
  const quiet = tapHex('', { log() {} });

  it.each([
    ['|', 'end after 1 byte'],
    ['#', "error after 1 byte: 'error'"],
  ])('mirrors the source up to %s, and logs each event in its frame', (end, last) => {
    marbles(({ cold, expectObservable }) => {
      const log = new Subject<string>();
      expectObservable(cold(`-a-${end}`).pipe(tapHex('', { log: (text) => log.next(text) }))).toBe(`-a-${end}`);
      expectObservable(log.pipe(map((text) => text.split('\n')[0]))).toBe('-x-y', { x: '1 byte', y: last });
    });
  });

  it('lets go of the source when it is unsubscribed', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-b|');
      expectObservable(source.pipe(quiet), '--!').toBe('-a');
      expectSubscriptions(source.subscriptions).toBe('^-!');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ expectObservable }) => expectObservable(source.pipe(quiet, take(2))).toBe('(ab|)'));
    expect(source.produced).toBe(2);
  });
});
