// The process of one contestant in one race. It runs when the parent says so, and answers with a hash or a time.

import { createHash } from 'node:crypto';
import { cpuTime } from './support.js';
import { warmUp } from './warm-up.js';
import { works } from './works/index.js';

const [workName, contestantName] = process.argv.slice(2);
const work = works.find(({ name }) => name === workName);
const contestant = work.contestants[contestantName];

let hash;
let count = 0;
let last;

function sink(value) {
  count++;
  last = value;
  if (hash === undefined) return;
  const plain = typeof value?.subarray === 'function' ? value.subarray() : JSON.stringify(value);
  hash.update(`${plain.length}:`).update(plain);
}

warmUp();
process.on('message', async ({ mode, address, check }) => {
  const { run, stop } = await contestant({ mode, address });
  hash = check ? createHash('sha256') : undefined;
  count = 0;
  const ms = await cpuTime(() => run(sink));
  await stop?.();
  process.send({ ms, output: `${count} values, the last a ${typeof last}`, hash: hash?.digest('hex') });
});
process.send('ready');
