import { EMPTY, map, of, take } from 'rxjs';
import { encode, line, lines, session, writeTo } from 'rxwire';
import { connectedPair, marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('session', () => {
  const text = { a: 'a\n', b: 'b\n' };
  const readLines = session((c) => c.pipe(lines()));
  const sayBye = (c) => {
    c.write('b');
    return EMPTY;
  };

  it('emits the values of the project, and closes when the peer has ended', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('                          --^a-b-|', text);
      expectObservable(remote.pipe(readLines)).toBe('---a-b-|');
      expectWritten(remote).toBe('                   -------|');
    });
  });

  it('completes only when the close is over: at the end of the peer, or after one silent second', () => {
    marbles(({ peer, expectObservable }) => {
      const first = session((c) => c.pipe(lines(), take(1)));
      expectObservable(peer('-a-b-|', text).pipe(first)).toBe('-a---|');
      expectObservable(peer('-a', text, { allowHalfOpen: true }).pipe(first)).toBe('-a 999ms |');
    });
  });

  it('sends what is queued before it completes, and fails if that is lost', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('[---]');
      expectObservable(remote.pipe(session(sayBye))).toBe('----|');
      expectWritten(remote).toBe('----(b|)');
      expectObservable(peer('[', {}, { linger: 5 }).pipe(session(sayBye))).toBe('-----#', {}, 'ETIMEDOUT');
    });
  });

  it('fails with a refused dial, a reset, or the project, which it closes for', () => {
    marbles(({ cold, peer, expectObservable, expectWritten }) => {
      expectObservable(peer('--!').pipe(readLines)).toBe('--#', {}, 'ECONNREFUSED');
      expectObservable(peer('-a#', text).pipe(readLines)).toBe('-a#', undefined, 'ECONNRESET');
      const remote = peer('----|');
      expectObservable(remote.pipe(session(() => cold('--#')))).toBe('--#');
      expectWritten(remote).toBe('--|');
    });
  });

  it('closes the connection when it is unsubscribed', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-a---b', text);
      expectObservable(remote.pipe(readLines), '---!').toBe('-a');
      expectWritten(remote).toBe('---|');
    });
  });

  it('stops a synchronous project, and closes, when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-');
      expectObservable(remote.pipe(session(() => source)).pipe(take(2))).toBe('(ab|)');
      expectWritten(remote).toBe('|');
    });
    expect(source.produced).toBe(2);
  });

  it('runs a client against a server, a round trip for the reply and one for the close', () => {
    marbles(({ expectObservable }) => {
      const [client, server] = connectedPair({ latency: 2, chunkSize: 1 });
      const upper = map((word: string) => word.toUpperCase());
      const serving = of(server).pipe(session((c) => c.pipe(lines(), upper, encode(line()), writeTo(c))));
      expectObservable(serving).toBe('------|');
      expectObservable(of(client).pipe(session((c) => c.request('a\n', line())))).toBe('----A---|');
    });
  });
});
