// A key-value server and its client on loopback. Run it with `npm start`; the protocol is in store.ts.

import { firstValueFrom, lastValueFrom, Subject, take, timer } from 'rxjs';
import { type Address, type Connection, decode, open, paced, serve } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { answer, reply } from './store.js';

const store = new Map<string, Uint8Array>();
const listening = new Subject<Address>();
let serverSide: Connection;
const server = listen({ port: 0, onListening: (address) => listening.next(address) })
  .pipe(
    serve((c) => {
      serverSide = c;
      return answer(c, store);
    }),
  )
  .subscribe();
const c = await open(connect(await firstValueFrom(listening)));

console.log(`Pipelined requests to port ${c.remoteAddress?.port}, all sent before the first reply:`);
const requests = ['SET greeting 8\nhi\nthere', 'SET raw 3\n\x00\x01\x02', 'GET greeting\n', 'GET raw\n', 'GET none\n'];
const replies = requests.map(async (request) => {
  const { status, body } = await c.request(request, reply);
  console.log(`  < ${status}`, body ? JSON.stringify(new TextDecoder().decode(body)) : '');
});
for (const request of requests) console.log(`  > ${JSON.stringify(request)}`);
await Promise.all(replies);

const COUNT = 1000;
const SIZE = 65_536;
const kib = (bytes: number): string => `${Math.round(bytes / 1024)} KiB`;
console.log(`\nA slow client asks for ${COUNT} values of ${kib(SIZE)} at once:`);
await c.request(`SET big ${SIZE}\n${'x'.repeat(SIZE)}`, reply);
c.write('GET big\n'.repeat(COUNT));

let mostQueued = 0;
function consumeSlowly(_reply: unknown, index: number) {
  mostQueued = Math.max(mostQueued, serverSide.writeBuffered + c.readBuffered);
  if (index % 200 === 100) {
    const unanswered = serverSide.readBuffered / 'GET big\n'.length;
    console.log(`  client at ${index}: the server is paused at ${COUNT - unanswered}, ${unanswered} requests unread`);
  }
  return timer(1);
}
await lastValueFrom(c.pipe(decode(reply), paced(consumeSlowly), take(COUNT)));
console.log(`Moved ${kib(c.bytesRead)}; the two queues never held more than ${kib(mostQueued)} together.`);

c.close();
server.unsubscribe();
