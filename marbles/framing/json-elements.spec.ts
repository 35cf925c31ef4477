import { take } from 'rxjs';
import { jsonElements, line } from 'rxwire';
import { marbles } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { slowly, synchronous } from '../support/sources.js';

describe('jsonElements', () => {
  const chunks = { a: '[{"n":', b: '1}', c: ',2', d: ']', w: '[{"n":1},2]\n' };
  const elements = { x: { n: 1 }, y: 2 };

  it('emits each element with the byte that shows it whole, and completes with the source', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b-c-d-|', chunks).pipe(jsonElements())).toBe('---x---y-|', elements);
    });
  });

  it('fails if the input ends before the document closes, and passes on an error of the source', () => {
    marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b-|', chunks).pipe(jsonElements())).toBe('---x-#', elements, 'EPIPE');
      expectObservable(cold('-|').pipe(jsonElements())).toBe('-#', elements, 'EPIPE');
      expectObservable(cold('-a-b-c-#', chunks).pipe(jsonElements())).toBe('---x---#', elements);
    });
  });

  it('starts a new document for each subscriber', () => {
    marbles(({ cold, expectObservable, expectSubscriptions }) => {
      const source = cold('-abcd|', chunks);
      const framed = source.pipe(jsonElements());
      expectObservable(framed, '^--!').toBe('--x', elements);
      expectObservable(framed, '----^').toBe('------x-y|', elements);
      expectSubscriptions(source.subscriptions).toBe(['^--!', '----^----!']);
    });
  });

  it('stops between elements for a slow consumer, and holds its own source', () => {
    marbles(({ pausable, expectObservable, expectPauses }) => {
      const source = pausable('                                      -w-------|', chunks);
      expectObservable(source.pipe(jsonElements(), slowly(3))).toBe('----x--y-|', elements);
      expectPauses(source).toBe('                                    -[-----]');
    });
  });

  it('stops a synchronous source when it is unsubscribed', () => {
    const source = synchronous(['["a"', ',"b"', ']']);
    marbles(({ expectObservable }) => expectObservable(source.pipe(jsonElements(), take(2))).toBe('(ab|)'));
    expect(source.produced).toBe(2);
  });

  it('leaves the bytes after its last element in a connection', () => {
    marbles(({ peer, expectObservable }) => {
      const c = peer('-w', chunks).connect();
      expectObservable(c.pipe(jsonElements(), take(1))).toBe('-(x|)', elements);
      expectObservable(c.read(line()), '--^').toBe('--(r|)', { r: ',2]' });
    });
  });
});
