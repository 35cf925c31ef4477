// Holds many loopback clients, good and bad, against an echo server in another process: `soak.ts [clients] [seconds]`.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Crowd } from '../test/faults/soak/crowd.js';
import { wholeNumbers } from './whole-numbers.js';

const SAMPLES = 12;
const SPARE_FILES = 200;
/** For gathering and dispersing the clients. */
const GRACE_SECONDS = 60;
/** Compiled code and grown tables stay behind; a leak of 1 KiB a connection is more, at full size. */
const RESIDUE_MIB = 6;

const [clients, seconds] = wholeNumbers({ clients: 5000, seconds: 60 });

function fail(reason: string): never {
  console.error(`FAILED: ${reason}`);
  process.exit(1);
}

const fileLimit = process.report.getReport().userLimits?.open_files.soft;
if (fileLimit < clients + SPARE_FILES) {
  const cure = `raise it with "ulimit -n ${clients + SPARE_FILES}", or give a smaller number of clients`;
  fail(`the limit of ${fileLimit} open files is too low for ${clients} clients; ${cure}`);
}

const server = fork(new URL('../test/faults/soak/server.ts', import.meta.url), {
  execArgv: ['--expose-gc', '--import', 'tsx'],
});
server.on('exit', (code, signal) => fail(`the server died (${signal ?? code})`));
process.on('exit', () => server.kill('SIGKILL'));
setTimeout(() => fail('a client or a session never came to an end'), (seconds + GRACE_SECONDS) * 1000);

async function look() {
  server.send('state');
  return (await once(server, 'message'))[0];
}

const [address] = await once(server, 'message');
const before = await look();
const crowd = new Crowd(address);
await crowd.gather(clients);

const samples: number[] = [];
const started = performance.now();
while (samples.length < SAMPLES) {
  const due = ((samples.length + 1) * seconds) / SAMPLES;
  await sleep(Math.max(0, started + due * 1000 - performance.now()));
  const { open, served, mib } = await look();
  samples.push(mib);
  console.log(`${due.toFixed(0).padStart(4)} s: ${open} open, ${served} served, ${mib.toFixed(1)} MiB`);
}

await crowd.disperse();
let after = await look();
while (after.open > 0) after = await sleep(500).then(look);

const [middle, last] = [1, 2].map((third) => Math.max(...samples.slice(third * 4, third * 4 + 4)));
console.log(`${crowd.echoed} frames echoed over ${after.served} connections; failed sessions:`, after.errors);
console.log(`Server memory: ${before.mib.toFixed(1)} MiB before, ${after.mib.toFixed(1)} MiB after`);
if (crowd.complaints.length > 0) fail(`${crowd.complaints.length} complaints. ${crowd.complaints[0]}`);
if (crowd.echoed === 0) fail('no frame was echoed');
if (last > 1.1 * middle) fail(`memory does not level off: ${middle.toFixed(1)} MiB, then ${last.toFixed(1)} MiB`);
if (after.mib > before.mib + RESIDUE_MIB) fail('memory was not given back when the clients left');
console.log('Passed: no good client lost anything, and memory levelled off');
process.exit(0);
