import { take } from 'rxjs';
import { toUtf8 } from 'rxwire';
import { hex, marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('toUtf8', () => {
  const utf16 = { a: hex('fe'), b: hex('ff 00 68 d8 3d'), c: hex('de 42') };

  it('follows a byte-order mark, emits whole characters, and completes with the source', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b-c-|', utf16).pipe(toUtf8())).toBe('---x-y-|', { x: 'h', y: '🙂' });
    });
  });

  it('reads the declared encoding when there is no mark', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('-a|', { a: hex('63 61 66 e9') });
      expectObservable(source.pipe(toUtf8({ encoding: 'windows-1252' }))).toBe('-x|', { x: 'café' });
    });
  });

  it('fails when the input ends inside a character, and passes on an error of the source', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b-|', utf16).pipe(toUtf8())).toBe('---x-#', { x: 'h' }, 'EPIPE');
      expectObservable(cold('-a-b-#', utf16).pipe(toUtf8())).toBe('---x-#', { x: 'h' });
    });
  });

  it('lets go of the source when it is unsubscribed', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-b-c-|', utf16);
      expectObservable(source.pipe(toUtf8()), '----!').toBe('---x', { x: 'h' });
      expectSubscriptions(source.subscriptions).toBe('^---!');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ expectObservable }) => expectObservable(source.pipe(toUtf8(), take(2))).toBe('(ab|)'));
    expect(source.produced).toBe(2);
  });
});
