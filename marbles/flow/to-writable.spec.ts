import { timer } from 'rxjs';
import { toWritable } from 'rxwire/node';
import { marbles } from 'rxwire/testing';
import { describe, it } from 'vitest';
import { synchronous } from '../support/sources.js';
import { inTurns, watchedWritable } from '../support/turns.js';

describe('toWritable', () => {
  it('writes each chunk, ends the stream, and completes when that has finished', () =>
    inTurns(({ cold, expectObservable }) => {
      const { writable, written } = watchedWritable((done) => cold('--x').subscribe(() => done()));
      expectObservable(written).toBe('-a--b-|');
      expectObservable(cold('-a--b|').pipe(toWritable(writable))).toBe('------|');
    }));

  it('leaves the stream open if end is false', () =>
    inTurns(({ cold, expectObservable }) => {
      const { writable, written } = watchedWritable();
      expectObservable(written).toBe('-a');
      expectObservable(cold('-a-|').pipe(toWritable(writable, { end: false }))).toBe('---|');
    }));

  it('holds the source while the stream is behind', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const { writable, written } = watchedWritable((done) => timer(3).subscribe(() => done()));
      const source = pausable('        -ab');
      expectObservable(written).toBe(' -a--b');
      expectPauses(source).toBe('      -[-----]');
      expectObservable(source.pipe(toWritable(writable, { highWaterMark: 0 }))).toBe('-');
    });
  });

  it('writes what came before an error of the source, and then destroys the stream', () =>
    inTurns(({ cold, expectObservable }) => {
      const { writable, written } = watchedWritable((done) => cold('--x').subscribe(() => done()));
      expectObservable(written).toBe('-a-b-#', undefined, 'destroyed');
      expectObservable(cold('-ab#').pipe(toWritable(writable))).toBe('-----#');
    }));

  it('fails with the stream', () =>
    inTurns(({ cold, expectObservable }) => {
      const error = new Error('The disk is full');
      const { writable } = watchedWritable((done) => done(error));
      expectObservable(cold('-a-b|').pipe(toWritable(writable))).toBe('-#', undefined, error);
    }));

  it('lets go of the source, and destroys the stream, when it is unsubscribed', () =>
    inTurns(({ cold, expectObservable, expectSubscriptions }) => {
      const { writable, written } = watchedWritable();
      const source = cold('-a--b|');
      expectObservable(written).toBe('-a-#', undefined, 'destroyed');
      expectObservable(source.pipe(toWritable(writable)), '---!').toBe('-');
      expectSubscriptions(source.subscriptions).toBe('^--!');
    }));

  it('writes a synchronous source', () =>
    inTurns(({ expectObservable }) => {
      const { writable, written } = watchedWritable();
      expectObservable(written).toBe('(ab|)');
      expectObservable(synchronous('ab').pipe(toWritable(writable))).toBe('|');
    }));
});
