import { lines } from 'rxwire';
import { httpChunks } from 'rxwire/angular';
import { marbles } from 'rxwire/testing';
import { describe, it } from 'vitest';

describe('httpChunks', () => {
  const progress = (partialText) => ({ type: 3, loaded: partialText.length, partialText });
  const events = {
    s: { type: 0 },
    h: { type: 2, ok: true },
    n: { type: 2, ok: false },
    a: progress('a'),
    b: progress('ab'),
    q: progress('ab\uFFFD'),
    r: { type: 4, body: 'abé' },
  };

  it.each([
    ['emits what each event adds', '                   sha-b-r|', '--a-b-é|'],
    ['waits for the rest of a character', '            sha-q-r|', '--a-b-é|'],
    ['emits nothing of a refusal that is retried', '   snb-sha#', '------a#'],
    ['fails if a request starts again in mid-body', '  sha-sha|', '--a-#', 'EPIPE'],
  ])('%s', (_, source, output, error = 'error') => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold(source, events).pipe(httpChunks())).toBe(output, undefined, error);
    });
  });

  it('keeps the place of each subscription apart, and lets go of its source', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-a-b-r|', events);
      const text$ = source.pipe(httpChunks());
      expectObservable(text$, '^-!').toBe('-a');
      expectObservable(text$.pipe(lines({ tail: 'emit' })), '--^').toBe('--------(x|)', { x: 'abé' });
      expectSubscriptions(source.subscriptions).toBe(['^-!', '--^-----!']);
    });
  });
});
