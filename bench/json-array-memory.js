// What `jsonElements` holds while a JSON array of 1 GiB passes through it to a slow consumer.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { EMPTY } from 'rxjs';
import { jsonElements, open, paced } from 'rxwire';
import { connect } from 'rxwire/node';
import { MIB, rounded, startServer, verdict } from './support.js';

const ELEMENT_BYTES = 128;
const ELEMENTS = (1024 * MIB) / ELEMENT_BYTES;
const ELEMENTS_IN_BLOCK = 512;
const SAMPLES = 16;
const AS_PEER = '--json-array-peer';

/** Runs in a process of its own, so that its memory is not counted. */
async function servePeer() {
  const record = JSON.stringify({ id: 1234567, name: '', tags: ['a', 'b'], price: 12.5, sold: true });
  const element = `${record.replace('""', `"${'x'.repeat(ELEMENT_BYTES - 1 - record.length)}"`)},`;
  const block = Buffer.from(element.repeat(ELEMENTS_IN_BLOCK));
  const { address } = await startServer(async (socket) => {
    socket.write('{"items":[');
    for (let left = ELEMENTS / ELEMENTS_IN_BLOCK; left > 1; left--)
      if (!socket.write(block)) await once(socket, 'drain');
    socket.write(block.subarray(0, -1));
    socket.end(']}');
  });
  process.send(address);
  process.on('disconnect', () => process.exit());
}

async function liveBytes() {
  // The memory of a dead ArrayBuffer is given back a moment after it is collected.
  for (let pass = 0; pass < 2; pass++) await nextTurn(globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

/** A work for `memoryWorks`. It brings its own peer. */
export async function jsonArray() {
  const peer = fork(fileURLToPath(import.meta.url), [AS_PEER]);
  const samples = [];
  let handled = 0;
  function handle() {
    if (++handled % (ELEMENTS / SAMPLES) === 0) return liveBytes().then((bytes) => samples.push(bytes));
    return handled % 2048 === 0 ? sleep(1) : EMPTY;
  }
  try {
    const [address] = await once(peer, 'message');
    const before = await liveBytes();
    const c = await open(connect(address));
    await c.pipe(jsonElements({ path: ['items'] }), paced(handle)).forEach(() => {});
    c.close();
    if (handled !== ELEMENTS) throw new Error(`Only ${handled} elements arrived`);
    const grown = Math.max(...samples) - before;
    return [
      'A JSON array of 1 GiB from a fast peer through `jsonElements` and a slow `paced`: most growth of live memory',
      `${rounded(grown / 1024)} KiB`,
      `under 4 MiB ${verdict(grown < 4 * MIB)}`,
    ];
  } finally {
    peer.kill();
  }
}

if (process.argv[2] === AS_PEER) await servePeer();
