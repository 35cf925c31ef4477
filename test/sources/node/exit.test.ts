import { expect, test } from 'vitest';
import { outputOf } from './helpers.js';

test.concurrent.each([
  'tls',
  'a pending handshake',
  'startTls',
  'a pending startTls',
  'stopTls',
  'wrap',
  'spawn',
  'a pending spawn',
  'a pending listen',
  'stdio',
  'toWritable',
  'fromFile',
])('a program that uses %s exits by itself after unsubscribing', async (feature) => {
  expect(await outputOf('unsubscribe', feature)).toBe('unsubscribed\n');
});
