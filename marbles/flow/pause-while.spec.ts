import { NEVER, take } from 'rxjs';
import { line, lines, pauseWhile } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('pauseWhile', () => {
  const flags = { t: true, f: false };

  it('keeps values, and the completion or error behind them, until the pause is over', () => {
    marbles(({ cold, expectObservable }) => {
      const paused = cold('--t--t-f', flags);
      expectObservable(cold('-a-bc|').pipe(pauseWhile(paused))).toBe('-a-----(bc|)');
      expectObservable(cold('-a-b#').pipe(pauseWhile(paused))).toBe(' -a-----(b#)');
    });
  });

  it('pauses a peer, and not even a queued read overrides that', () => {
    marbles(({ cold, peer, expectObservable, expectPauses }) => {
      const remote = peer('--a', { a: 'a\nb\n' });
      const c = remote.connect();
      expectObservable(c.pipe(pauseWhile(cold('-t---f', flags)), lines())).toBe('-----b');
      expectObservable(c.read(line())).toBe('-----(a|)');
      expectPauses(remote).toBe('-[---]');
    });
  });

  it('fails with the switch, and with ENOSPC behind a source that cannot pause', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b').pipe(pauseWhile(cold('--#')))).toBe('-a#');
      const bounded = pauseWhile(cold('t', flags), { maxQueue: 1 });
      expectObservable(cold('-a-b').pipe(bounded)).toBe('---#', undefined, 'ENOSPC');
    });
  });

  it('lets go of the switch, and resumes the peer, when it is unsubscribed', () => {
    marbles(({ cold, peer, expectObservable, expectPauses, expectSubscriptions }) => {
      const [remote, paused] = [peer('--a'), cold('-t', flags)];
      expectObservable(remote.connect().pipe(pauseWhile(paused)), '----!').toBe('-');
      expectPauses(remote).toBe('-[--]');
      expectSubscriptions(paused.subscriptions).toBe('^---!');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous('abc');
    marbles(({ expectObservable }) => expectObservable(source.pipe(pauseWhile(NEVER), take(2))).toBe('(ab|)'));
    expect(source.produced).toBe(2);
  });
});
