import { merge, of, take, takeUntil } from 'rxjs';
import { lines, serve } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('serve', () => {
  const text = { a: 'a\n', b: 'b\n', c: 'c\n' };
  const readLines = (c) => c.pipe(lines());

  it('merges the values of its sessions, and completes with the last of them', () => {
    marbles(({ peer, expectObservable }) => {
      const clients = merge(peer('-a---c-|', text), peer('--^b|', text));
      expectObservable(clients.pipe(serve(readLines))).toBe('-a-b-c-|');
    });
  });

  it('lets live sessions finish when it stops accepting', () => {
    marbles(({ cold, peer, expectObservable, expectWritten }) => {
      const [early, late] = [peer('-a---b|', text), peer('----^c', text)];
      expectObservable(merge(early, late).pipe(takeUntil(cold('--x')), serve(readLines))).toBe('-a---b|');
      expectWritten(late).toBe([]);
    });
  });

  it('gives the failure of a session to onError, with its connection, and goes on', () => {
    const failures = [];
    marbles(({ peer, expectObservable }) => {
      const clients = merge(peer('-a#', text), peer('---b|', text));
      const onError = (error, c) => failures.push([error.code, c.bytesRead]);
      expectObservable(clients.pipe(serve(readLines, { onError }))).toBe('-a-b|');
    });
    expect(failures).toEqual([['ECONNRESET', 2]]);
  });

  it('fails with its source or with onError, and closes every session', () => {
    marbles(({ cold, peer, expectObservable, expectWritten }) => {
      const [one, other] = [peer('-'), peer('-')];
      const onError = (error) => {
        throw error;
      };
      expectObservable(merge(one, cold('--#')).pipe(serve(readLines))).toBe('--#');
      expectObservable(merge(other, peer('---#')).pipe(serve(readLines, { onError }))).toBe('---#', {}, 'ECONNRESET');
      expectWritten(one).toBe('--|');
      expectWritten(other).toBe('---|');
    });
  });

  it('closes every session when it is unsubscribed', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-a---b', text);
      expectObservable(merge(remote, remote).pipe(serve(readLines)), '---!').toBe('-(aa)');
      expectWritten(remote).toBe(['---|', '---|']);
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    marbles(({ flush, peer, expectObservable }) => {
      const source = synchronous([1, 2, 3].map(() => peer('-').connect()));
      expectObservable(source.pipe(serve(() => of('a'))).pipe(take(2))).toBe('(aa|)');
      flush();
      expect(source.produced).toBe(2);
    });
  });
});
