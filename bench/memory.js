// What connections hold: behind a slow consumer, over much traffic, and when idle.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { EMPTY, filter, firstValueFrom, lastValueFrom, map, Subject, tap, toArray } from 'rxjs';
import { batch, lines, open, paced, serve } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { jsonArray } from './json-array-memory.js';
import { MIB, printTable, rounded, verdict } from './support.js';

const GIB = 1024 * MIB;
const LINE_BYTES = 128;

async function withPeer(work) {
  const peer = fork(new URL('./memory-peer.js', import.meta.url));
  const ask = async (request) => (await once(peer.send(request) && peer, 'message'))[0];
  try {
    return await work(ask);
  } finally {
    peer.kill();
  }
}

async function liveMemory() {
  // The memory of a dead ArrayBuffer is given back a moment after it is collected.
  for (let pass = 0; pass < 2; pass++) await nextTurn(globalThis.gc());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return { heapUsed, total: heapUsed + arrayBuffers };
}

async function slowConsumer(ask) {
  const c = await open(connect(await ask({ task: 'flood', bytes: GIB })));
  let handled = 0;
  let mostQueued = 0;
  function handle() {
    // All that has left the kernel and not yet been handled, wherever in Node, rxwire or RxJS it waits.
    if (++handled % 64 === 0) mostQueued = Math.max(mostQueued, c.handle.bytesRead - handled * LINE_BYTES);
    return handled % 2048 === 0 ? sleep(1) : EMPTY;
  }
  const stock = [map((text) => text.length), filter((length) => length > 0)];
  await c.pipe(lines(), ...stock, paced(handle)).forEach(() => {});
  c.close();
  if (handled * LINE_BYTES !== GIB) throw new Error(`Only ${handled} lines arrived`);
  const work = '1 GiB from a fast peer through `lines`, `map`, `filter` and a slow `paced`: most queued';
  return [work, `${rounded(mostQueued / 1024)} KiB`, `under 16 MiB ${verdict(mostQueued < 16 * MIB)}`];
}

const batchesOf = (rows, lineBytes, linesAtOnce) =>
  async function batches(ask) {
    const c = await open(connect(await ask({ task: 'flood', bytes: rows * lineBytes, lineBytes, linesAtOnce })));
    let handled = 0;
    let mostHeap = 0;
    async function save({ length }, index) {
      await sleep(10);
      handled += length;
      // By now the next batch is full too, so this is the most that is ever live.
      if (index % 10 === 0) mostHeap = Math.max(mostHeap, (await liveMemory()).heapUsed);
    }
    const inBatches = batch({ size: 4 * MIB, weigh: (row) => row.length, ms: 5 });
    await c.pipe(lines(), inBatches, paced(save)).forEach(() => {});
    c.close();
    if (handled !== rows) throw new Error(`Only ${handled} rows arrived`);
    return [
      `${rounded(rows)} rows of ${rounded(lineBytes)} B through \`batch\` (4 MiB or 5 ms) and a \`paced\` of 10 ms: most live heap in all`,
      `${rounded(mostHeap / MIB)} MiB`,
      `under 64 MiB ${verdict(mostHeap < 64 * MIB)}`,
    ];
  };

async function longRun(ask) {
  const c = await open(connect({ ...(await ask({ task: 'flood', bytes: 10 * GIB })), timeout: 60_000 }));
  const atEachGib = filter((_text, index) => (index + 1) % (GIB / LINE_BYTES) === 0);
  const totals = map(({ total }) => total);
  const samples = await lastValueFrom(c.pipe(lines(), atEachGib, paced(liveMemory), totals, toArray()));
  c.close();
  if (samples.length !== 10) throw new Error(`Only ${samples.length} GiB arrived`);
  const grown = Math.max(...samples) - samples[0];
  return [
    '10 GiB of lines: most growth of live memory after the first',
    `${rounded(grown / 1024)} KiB`,
    `under 1 MiB ${verdict(grown < MIB)}`,
  ];
}

async function idleConnections(ask) {
  const count = 10_000;
  const listening = new Subject();
  const greetings = new Subject();
  const server = listen({ port: 0, timeout: 600_000, onListening: (address) => listening.next(address) })
    .pipe(
      serve((c) => c.pipe(lines()), { onError() {} }),
      tap(greetings),
    )
    .subscribe();
  const address = await firstValueFrom(listening);
  const before = await liveMemory();
  const allGreeted = firstValueFrom(greetings.pipe(filter((_text, index) => index === count - 1)));
  await Promise.all([ask({ task: 'dial', address, count }), allGreeted]);
  const each = ((await liveMemory()).heapUsed - before.heapUsed) / count;
  server.unsubscribe();
  return [
    '10,000 idle connections with a reader and a timeout: heap for each',
    `${rounded(each)} B`,
    `at most 4,000 B ${verdict(each <= 4000)}`,
  ];
}

export const memoryWorks = {
  slowConsumer,
  smallRows: batchesOf(2_000_000, 100, 500),
  largeRows: batchesOf(20_000, 100_000, 1),
  jsonArray,
  longRun,
  idleConnections,
};

export async function runMemory(works = Object.values(memoryWorks)) {
  const rows = [];
  for (const work of works) rows.push(await withPeer(work));
  printTable('Memory', ['Work', 'Measured', 'Target'], rows);
}
