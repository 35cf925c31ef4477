// Runs in a project that also has cbor-x and @angular/core installed.

const assert = require('node:assert/strict');
const { firstValueFrom, of } = require('rxjs');

async function use(load) {
  const { cborValue, cborValues } = await load('rxwire/cbor');
  assert.deepEqual(await firstValueFrom(of(cborValue().encode({ a: [1] })).pipe(cborValues())), { a: [1] });

  const { Injector, runInInjectionContext } = await load('@angular/core');
  const { injectConnection } = await load('rxwire/angular');
  const { VirtualPeer } = await load('rxwire/testing');
  const { line } = await load('rxwire');
  const peer = new VirtualPeer();
  const injector = Injector.create({ providers: [] });
  const feed = runInInjectionContext(injector, () => injectConnection(peer, { read: line() }));
  peer.send('hello\n');
  assert.equal(feed.value(), 'hello');
  injector.destroy();
}

async function main() {
  await use(require);
  await use((entry) => import(entry));
  console.log('rxwire/cbor and rxwire/angular work by require and by import.');
}

main();
