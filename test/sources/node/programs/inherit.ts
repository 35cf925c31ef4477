// Listens on descriptor 3, dials the address in its argument, and prints what it was told and what came back.
import { line, open, serve, writeTo } from 'rxwire';
import { connect, listen } from 'rxwire/node';

const server = listen({
  fd: 3,
  async onListening(address) {
    const c = await open(connect(JSON.parse(process.argv[2])));
    console.log(JSON.stringify([address, await c.request('a\n', line())]));
    c.close();
    server.unsubscribe();
  },
})
  .pipe(serve((c) => c.pipe(writeTo(c))))
  .subscribe();
