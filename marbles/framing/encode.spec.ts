import { take } from 'rxjs';
import { encode, line, netstring } from 'rxwire';
import { hex, marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('encode', () => {
  const written = { a: 'a\n', b: 'b\n' };

  it('emits one whole frame for each value, and completes with the source', () => {
    marbles(({ cold, expectObservable }) => {
      const source = cold('-a-b|', { a: 'é', b: '' });
      expectObservable(source.pipe(encode(netstring()))).toBe('-x-y|', { x: hex('32 3a c3 a9 2c'), y: '0:,' });
    });
  });

  it('fails at a value that would not read back, and passes on an error of the source', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b|', { a: 'a', b: '\n' }).pipe(encode(line()))).toBe('-a-#', written, 'EBADMSG');
      expectObservable(cold('-a-#').pipe(encode(line()))).toBe('-a-#', written);
    });
  });

  it('lets go of the source when it is unsubscribed', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-b|');
      expectObservable(source.pipe(encode(line())), '--!').toBe('-a', written);
      expectSubscriptions(source.subscriptions).toBe('^-!');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ expectObservable }) => expectObservable(source.pipe(encode(line()), take(2))).toBe('(ab|)', written));
    expect(source.produced).toBe(2);
  });
});
