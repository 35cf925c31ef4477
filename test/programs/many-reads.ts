// Counts how many frames of finished reads a live connection still holds.

import { firstValueFrom, race, Subject } from 'rxjs';
import { chunk, open, serve, writeTo } from 'rxwire';
import { connect, listen } from 'rxwire/node';

const listening = new Subject();
const server = listen({ port: 0, onListening: (address) => listening.next(address) })
  .pipe(serve((c) => c.pipe(writeTo(c))))
  .subscribe();
const c = await open(connect(await firstValueFrom(listening)));

async function readOnce() {
  return new WeakRef(await firstValueFrom(race(c.request(new Uint8Array(65_536), chunk(65_536)), c.closed)));
}

const frames = [];
for (let count = 0; count < 500; count++) frames.push(await readOnce());
await new Promise(setImmediate);
globalThis.gc();
console.log(`${frames.filter((frame) => frame.deref()).length} of ${frames.length} frames are still reachable`);
c.close();
server.unsubscribe();
