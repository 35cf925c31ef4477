// Run by runners.test.ts, under Node's own test runner.
import { test } from 'node:test';
import { lines, netstring } from 'rxwire';
import { marbles, verifyCodec } from 'rxwire/testing';

const expectLine = (text) => () =>
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('-a-b|', { a: 'he', b: 'llo\n' }).pipe(lines())).toBe('---x|', { x: text });
  });

test('a right marble', expectLine('hello'));
test('a wrong marble', expectLine('help'));
test('a sound codec', () => verifyCodec(netstring(), [{ bytes: '1:a,', frames: ['a'] }]));
