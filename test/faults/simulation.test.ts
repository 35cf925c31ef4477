import { expect, it } from 'vitest';
import { simulate } from './simulation/simulate.js';

const ENDINGS = ['next', 'complete', 'error'];
const READERS = ['read', 'peek', 'request', 'stream', 'standing', 'call', 'pushes', 'drained'];
const STEPS = ['write', 'unread', 'wrap', 'cancel', 'skip', 'hold', 'pause', 'end', 'close', 'destroy', 'idle next'];
const PEER = ['peer end', 'peer close', 'peer error', 'rpc by id', 'rpc in order'];

it('keeps a connection true to the model for 600 seeds, which reach every kind of event', () => {
  const seen = new Set();
  for (let seed = 1; seed <= 600; seed++) {
    const { fault, log, counts } = simulate(seed);
    expect(fault, `seed ${seed}\n${log.join('\n')}\n`).toBeUndefined();
    for (const kind of Object.keys(counts)) seen.add(kind);
  }
  const kinds = [...READERS.flatMap((reader) => ENDINGS.map((ending) => `${reader} ${ending}`)), ...STEPS, ...PEER];
  expect(kinds.filter((kind) => !seen.has(kind))).toEqual([]);
});

it('takes the same steps for the same seed', () => {
  expect(simulate(7).log).toEqual(simulate(7).log);
});
