// Runs the checks under Jest, whose jsdom environment hides many of Node's globals.

import { readFileSync } from 'node:fs';
import { node } from './checks/node.js';
import { portable } from './checks/portable.js';

const given = JSON.parse(readFileSync('given.json', 'utf8'));

test('the globals are hidden', () => {
  expect([typeof window, typeof TextDecoder, typeof setImmediate]).toEqual(['object', 'undefined', 'undefined']);
});

for (const [name, check] of Object.entries({ ...portable, ...node })) test(name, () => check(given), 20_000);
