import { expect, it } from 'vitest';
import { simulatePipelines } from './pipelines/simulate.js';
import { STAGES } from './pipelines/stages.js';

const SOURCES = [
  'iterable',
  'failing iterable',
  'connection',
  'connection that is destroyed',
  'session with two branches',
];
const SINKS = ['subscriber', 'slow subscriber', 'writer'].flatMap((sink) =>
  ['completed', 'failed', 'cancelled'].map((end) => `${sink} ${end}`),
);

it('keeps 900 random graphs true to their twins without backpressure, and they use every kind of part', () => {
  const seen = new Set();
  for (let seed = 1; seed <= 900; seed++) {
    const { fault, log, counts } = simulatePipelines(seed);
    expect(fault, `seed ${seed}\n${log.join('\n')}\n`).toBeUndefined();
    for (const kind of Object.keys(counts)) seen.add(kind);
  }
  const kinds = [...SOURCES, ...Object.keys(STAGES), ...SINKS, 'merge', 'concat', 'diamond', 'endless writer'];
  expect(kinds.filter((kind) => !seen.has(kind))).toEqual([]);
});

it('builds the same graph for the same seed', () => {
  expect(simulatePipelines(7).log).toEqual(simulatePipelines(7).log);
});
