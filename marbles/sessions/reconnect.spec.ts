import { Subject, take } from 'rxjs';
import { netstrings, reconnect, session } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('reconnect', () => {
  const exact = (options = {}) => reconnect({ minDelay: 2, maxDelay: 8, jitter: 0, ...options });
  const readFrames = session((c) => c.pipe(netstrings()));

  it('doubles its delay up to the cap and stays there, though the peer greets each time', () => {
    marbles(({ peer, expectObservable }) => {
      const client = peer('a#', { a: '1:a,' }).pipe(readFrames, exact());
      expectObservable(client, '35ms !').toBe('a--a----a--------a--------a');
    });
  });

  it('starts from the least delay again after a stable connection', () => {
    marbles(({ peer, expectObservable }) => {
      const remote = peer(['!', '!', 'a----|', 'a'], { a: '1:a,' });
      expectObservable(remote.pipe(readFrames, exact({ stableAfter: 5 }))).toBe('------a------a');
    });
  });

  it('carries neither half a frame nor a write over to the next connection', () => {
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer(['[a#', '-b'], { a: '5:ab', b: '1:z,' });
      let count = 0;
      const greet = session((c) => {
        c.write(String(++count));
        return c.pipe(netstrings());
      });
      expectObservable(remote.pipe(greet, exact())).toBe('-----z');
      expectWritten(remote).toBe(['-', '----2']);
    });
  });

  it('ends the way the last attempt did when it runs out of attempts', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('a|').pipe(exact({ attempts: 1 }))).toBe('a--a|');
      expectObservable(cold('a#').pipe(exact({ attempts: 1 }))).toBe('a--a#');
    });
  });

  it('gives up when told to, and reports each step', () => {
    marbles(({ peer, expectObservable }) => {
      const status = new Subject();
      const when = (error) => error.code !== 'ECONNREFUSED';
      expectObservable(status).toBe('a-b-c-d-e', {
        a: { state: 'connecting', attempt: 0 },
        b: { state: 'connected' },
        c: { state: 'waiting', attempt: 1, delay: 2, error: 'ECONNRESET' },
        d: { state: 'connecting', attempt: 1 },
        e: { state: 'failed', error: 'ECONNREFUSED' },
      });
      const client = peer(['--^-#', '--!']).pipe(readFrames, exact({ when, status }));
      expectObservable(client).toBe('--------#', {}, 'ECONNREFUSED');
    });
  });

  it('dials no more when it is unsubscribed while dialling or while backing off', () => {
    marbles(({ flush, peer, expectObservable }) => {
      const [dialling, waiting] = [peer('---!'), peer('!')];
      for (const remote of [dialling, waiting]) expectObservable(remote.pipe(readFrames, exact()), '-!').toBe('-');
      flush();
      expect([dialling.dials, waiting.dials]).toEqual([1, 1]);
    });
  });

  it('waits between the runs of a synchronous source, and stops it when it is unsubscribed', () => {
    const source = synchronous('ab');
    marbles(({ expectObservable }) => {
      expectObservable(source.pipe(exact({ minDelay: 5 }), take(3))).toBe('(ab)-(a|)');
    });
    expect(source.produced).toBe(3);
  });
});
