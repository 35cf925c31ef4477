// The kinds of client, on plain sockets so that they share no fault with the server. Each plays one connection, and
// throws if it was wronged. `run` has `dice`, `stopping`, `echoed` and a `pause(ms)` that ends early on stopping.

import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

function frame(size) {
  return Buffer.concat([Buffer.from(`${size}:`), randomBytes(size), Buffer.from(',')]);
}

/** Does not reject on a reset, as `events.once` would. */
const closed = (socket) => new Promise((resolve) => (socket.closed ? resolve() : socket.once('close', resolve)));

/** Runs `talk(next)` again and again, then half-closes. Each frame that `next` made must come back, byte for byte. */
async function converse(socket, run, rounds, talk) {
  const owed = [];
  let wrong = false;
  socket.on('data', (data) => {
    for (let rest = data; rest.length > 0 && !wrong; ) {
      const size = Math.min(rest.length, owed[0]?.length ?? 0);
      wrong = size === 0 || !rest.subarray(0, size).equals(owed[0].subarray(0, size));
      if (wrong) return;
      rest = rest.subarray(size);
      owed[0] = owed[0].subarray(size);
      if (owed[0].length === 0 && owed.shift()) run.echoed++;
    }
  });
  const next = (size) => owed[owed.push(frame(size)) - 1];
  for (let round = 0; round < rounds && !run.stopping; round++) {
    await talk(next);
    if (!socket.writable) throw new Error(`was cut off (${socket.errored?.code ?? 'ended'})`);
  }
  socket.end();
  await closed(socket);
  if (wrong) throw new Error('got bytes that it never sent');
  if (owed.length > 0) throw new Error(`lost ${owed.length} frames`);
}

function good(socket, run) {
  const { dice } = run;
  return converse(socket, run, dice.pick([5, Infinity]), async (next) => {
    const batch = Buffer.concat([next(dice.below(2000)), ...dice.some(2, () => next(dice.below(50)))]);
    const cut = dice.below(batch.length);
    socket.write(batch.subarray(0, cut));
    await run.pause(dice.below(200));
    socket.write(batch.subarray(cut));
    await run.pause(1000 + dice.below(4000));
  });
}

function slowWriter(socket, run) {
  return converse(socket, run, Infinity, async (next) => {
    for (const byte of next(5)) {
      socket.write(Uint8Array.of(byte));
      await run.pause(run.dice.below(2000));
    }
  });
}

/** Sends more than the kernel will buffer before it reads, so that the server has to stop and go on. */
function slowReader(socket, run) {
  return converse(socket, run, Infinity, async (next) => {
    socket.pause();
    for (let count = 0; count < 150; count++) socket.write(next(60_000));
    await run.pause(4000);
    socket.resume();
    await run.pause(4000);
  });
}

async function silent(socket, run) {
  socket.resume();
  while (!run.stopping && !socket.closed) await run.pause(2000);
}

/** Writes for as long as it can, and never reads. */
async function deaf(socket, run) {
  const block = frame(60_000);
  const flood = () => {
    while (socket.writable && socket.write(block));
  };
  socket.on('drain', flood);
  flood();
  while (!run.stopping && !socket.closed) await run.pause(2000);
}

async function malformed(socket, run) {
  socket.resume().write(run.dice.pick(['GET / HTTP/1.1\r\n\r\n', '99999999999:', '3:abcd', '1:a,\0\0\0']));
  await closed(socket);
  await run.pause(run.dice.below(6000));
}

async function killed(socket, run) {
  socket.write(frame(30_000).subarray(0, 1 + run.dice.below(30_000)));
  await sleep(run.dice.below(6000));
  if (run.dice.chance(0.5) && !socket.destroyed) socket.resetAndDestroy();
}

/** Out of every 1,000 clients. The rare kinds come first, so that a small run has them too. */
const SHARES = [
  [slowReader, 2],
  [deaf, 2],
  [slowWriter, 96],
  [silent, 100],
  [malformed, 50],
  [killed, 50],
  [good, 700],
];

export function castOf(clients) {
  return SHARES.flatMap(([kind, share]) => Array(Math.ceil((clients * share) / 1000)).fill(kind)).slice(0, clients);
}
