// Runs in a project that has only rxwire and rxjs installed.

const assert = require('node:assert/strict');
const rx = require('rxjs');

const ENTRIES = ['rxwire', 'rxwire/node', 'rxwire/testing', 'rxwire/layout'];

/** A round trip over TCP, with the server from one copy of the package and the client from another. */
async function talk(server, client) {
  const listening = new rx.Subject();
  const shout = (c) =>
    c.pipe(
      server.lines(),
      rx.map((text) => text.toUpperCase()),
      server.encode(server.line()),
      server.writeTo(c),
    );
  const serving = server
    .listen({ port: 0, onListening: (address) => listening.next(address) })
    .pipe(server.serve(shout))
    .subscribe();
  const c = await client.open(client.connect(await rx.firstValueFrom(listening)));
  assert.ok(c instanceof client.Connection);
  assert.equal(await c.request('hello\n', server.line()), 'HELLO');
  c.end();
  await assert.rejects(
    async () => await c.read(client.line()),
    (error) => error instanceof server.WireError,
  );
  serving.unsubscribe();
}

/** A hold from one copy stops a source from the other. */
function hold(producer, consumer) {
  let pulled = 0;
  const chunks = producer.fromIterable(['a\n', 'b\n', 'c\n']).pipe(rx.tap(() => pulled++));
  chunks
    .pipe(
      consumer.lines(),
      consumer.paced(() => rx.NEVER),
    )
    .subscribe()
    .unsubscribe();
  assert.equal(pulled, 1);
}

/** A layout from one copy is a codec for the other. */
function layout({ string, struct, uint }, { decode }) {
  const greeting = struct({ id: uint(8), name: string({ size: uint(8) }) });
  const seen = [];
  rx.of(greeting.encode({ id: 7, name: 'é' }))
    .pipe(decode(greeting))
    .subscribe((value) => seen.push(value));
  assert.deepEqual(seen, [{ id: 7, name: 'é' }]);
}

function marbleTest({ marbles, lines }) {
  marbles(({ cold, expectObservable }) => {
    expectObservable(cold('a-b|', { a: 'h', b: 'i\n' }).pipe(lines())).toBe('--x|', { x: 'hi' });
  });
}

async function main() {
  const required = Object.assign({}, ...ENTRIES.map((entry) => require(entry)));
  const imported = Object.assign({}, ...(await Promise.all(ENTRIES.map((entry) => import(entry)))));
  assert.notEqual(required.Connection, imported.Connection);
  assert.deepEqual(Object.keys(required).sort(), Object.keys(imported).sort());
  for (const one of [required, imported]) {
    marbleTest(one);
    for (const other of [required, imported]) {
      await talk(one, other);
      hold(one, other);
      layout(one, other);
    }
  }
  console.log(`${ENTRIES.join(', ')} work by require and by import.`);
}

main();
