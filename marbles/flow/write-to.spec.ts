import { writeTo } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { synchronous } from '../support/sources.js';

describe('writeTo', () => {
  it('writes each chunk, completes when all is flushed, and half-closes only with end', () => {
    marbles(({ cold, peer, expectObservable, expectWritten }) => {
      const [open, ended] = [peer('--[---]'), peer('--[---]')];
      expectObservable(cold('-a-b|').pipe(writeTo(open.connect()))).toBe('------|');
      expectObservable(cold('-a-b|').pipe(writeTo(ended.connect(), { end: true }))).toBe('------|');
      expectWritten(open).toBe(' -a----b');
      expectWritten(ended).toBe('-a----(b|)');
    });
  });

  it('holds the source from above the high water mark until the queue has drained', () => {
    marbles(({ pausable, peer, expectObservable, expectPauses, expectWritten }) => {
      const source = pausable('   -abcd|');
      const remote = peer('       [------]', {}, { highWaterMark: 2 });
      expectPauses(source).toBe(' ---[---]');
      expectWritten(remote).toBe('-------(abcd)');
      expectObservable(source.pipe(writeTo(remote.connect()))).toBe('-------|');
    });
  });

  it('drops whole values, or fails with ENOSPC, instead of holding if overflow says so', () => {
    const dropped = [];
    marbles(({ pausable, peer, expectObservable, expectPauses, expectWritten }) => {
      const source = pausable('-abc--d|');
      const [lossy, strict] = [1, 2].map(() => peer('[----]', {}, { highWaterMark: 0 }));
      const onDrop = (value) => dropped.push(value);
      expectObservable(source.pipe(writeTo(lossy.connect(), { overflow: 'drop', onDrop }))).toBe('-------|');
      expectObservable(source.pipe(writeTo(strict.connect(), { overflow: 'error' }))).toBe('--#', {}, 'ENOSPC');
      expectWritten(lossy).toBe('-----ad');
      expectPauses(source).toBe(['-', '-']);
    });
    expect(dropped).toEqual(['b', 'c']);
  });

  it('passes on an error of the source without a half-close', () => {
    marbles(({ cold, peer, expectObservable, expectWritten }) => {
      const remote = peer('-');
      expectObservable(cold('-a-#').pipe(writeTo(remote.connect(), { end: true }))).toBe('---#');
      expectWritten(remote).toBe('-a');
    });
  });

  it('fails at a reset, even while the source is idle', () => {
    marbles(({ cold, peer, expectObservable, expectSubscriptions }) => {
      const source = cold('-a');
      expectObservable(source.pipe(writeTo(peer('----#').connect()))).toBe('----#', {}, 'ECONNRESET');
      expectSubscriptions(source.subscriptions).toBe('^---!');
    });
  });

  it('leaves the connection open, and what is queued on its way, when it is unsubscribed', () => {
    marbles(({ cold, peer, expectObservable, expectSubscriptions, expectWritten }) => {
      const [source, remote] = [cold('-a-b|'), peer('[----]')];
      expectObservable(source.pipe(writeTo(remote.connect(), { end: true })), '--!').toBe('-');
      expectSubscriptions(source.subscriptions).toBe('^-!');
      expectWritten(remote).toBe('-----a');
    });
  });

  it('writes a synchronous source, and stops it at an error', () => {
    const source = synchronous('abcd');
    marbles(({ peer, expectObservable, expectWritten }) => {
      const remote = peer('-');
      expectObservable(synchronous('ab').pipe(writeTo(remote.connect()))).toBe('|');
      expectWritten(remote).toBe('(ab)');
      expectObservable(source.pipe(writeTo(peer('[', {}, { maxWriteBuffer: 2 }).connect()))).toBe('#', {}, 'ENOSPC');
    });
    expect(source.produced).toBe(3);
  });
});
