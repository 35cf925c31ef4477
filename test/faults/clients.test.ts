import { expect, it } from 'vitest';
import { simulateClient } from './clients/simulate.js';

const KINDS = [
  ...['call', 'stream'].flatMap((kind) => ['completed', 'lost', 'refused', 'cancelled'].map((end) => `${kind} ${end}`)),
  ...['handler awaits a call', 'handler awaits a stream', 'send', 'listen'],
  ...['end', 'reset', 'cut', 'refuse', 'stall', 'failed'],
];

it('keeps 300 random clients in order and in step through drops, and they meet every kind of event', () => {
  const seen = new Set();
  for (let seed = 1; seed <= 300; seed++) {
    const { fault, log, counts } = simulateClient(seed);
    expect(fault, `seed ${seed}\n${log.join('\n')}\n`).toBeUndefined();
    for (const kind of Object.keys(counts)) seen.add(kind);
  }
  expect(KINDS.filter((kind) => !seen.has(kind))).toEqual([]);
});

it('takes the same steps for the same seed', () => {
  expect(simulateClient(7).log).toEqual(simulateClient(7).log);
});
