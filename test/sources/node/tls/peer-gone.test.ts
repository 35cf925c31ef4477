// What the engine writes of its own accord, to a peer that has left, must cost no input and no success.
import { spawn as nodeSpawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { firstValueFrom, ReplaySubject, tap } from 'rxjs';
import { Connection, line } from 'rxwire';
import { connect } from 'rxwire/node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FakeTransport } from '../../../support/fake-transport.js';
import { startServer } from '../../../support/sockets.js';
import { ca, failure, identity, opened, scratchFolder, textOf, upgrade } from '../helpers.js';

/** Sends the end of its handshake and its data, closes or resets, and leaves a mark. */
const HASTY_CLIENT = `
  const { address, ca, size, leave, mark } = JSON.parse(process.argv[1]);
  const plain = net.connect(address).on('close', () => fs.writeFileSync(mark, ''));
  const socket = tls.connect({ socket: plain, ca, servername: 'localhost', ALPNProtocols: ['a'] }, () => {
    socket.write(Buffer.alloc(size), () => plain[leave]());
  });`;

/** Blocks this process, so that the server sees none of the client's second flight until the client has closed. */
function sleepUntil(file) {
  const deadline = Date.now() + 20_000;
  while (!existsSync(file) && Date.now() < deadline) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
}

async function meetHastyClient(where, permanent, size, leave) {
  const mark = join(scratchFolder(), 'closed');
  const accepted = new ReplaySubject();
  // The first flight leaves as this returns, so an immediate comes between that and the next read.
  const ALPNCallback = () => {
    setImmediate(sleepUntil, mark);
    return 'a';
  };
  const { address } = await startServer({ ...where, tls: { ...identity, permanent, ALPNCallback } }, tap(accepted));
  const child = nodeSpawn(process.execPath, ['-e', HASTY_CLIENT, JSON.stringify({ address, ca, size, leave, mark })]);
  onTestFinished(() => child.kill());
  return firstValueFrom(accepted);
}

test.each([false, true])('session tickets that cannot be sent lose no input, with permanent: %s', async (permanent) => {
  const c = await meetHastyClient({ path: join(scratchFolder(), 's') }, permanent, 150_000, 'destroy');
  expect((await textOf(c)).length).toBe(150_000);
  c.close();
  await c.closed;
});

test('a reset that the tickets of a layer run into is still reported, behind the input', async () => {
  const c = await meetHastyClient({}, false, 1000, 'resetAndDestroy');
  expect([(await failure(c.closed)).code, c.readBuffered]).toEqual(['ECONNRESET', 1000]);
});

describe.each(
  ['TLSv1.2', 'TLSv1.3'].flatMap((version) => [
    [version, false],
    [version, true],
  ]),
)('after a peer has answered and closed, under %s with permanent: %s', (maxVersion, permanent) => {
  async function answered() {
    const path = join(scratchFolder(), 's');
    const server = createServer({ ...identity, maxVersion }).listen(path);
    onTestFinished(() => server.close());
    const [c, [peer]] = await Promise.all([
      opened(connect({ path, tls: { ca, permanent } })),
      once(server, 'secureConnection'),
    ]);
    await once(
      peer.end('ok\n', () => peer.destroy()),
      'close',
    );
    expect(await c.read(line())).toBe('ok');
    return c;
  }

  test('a close succeeds', async () => {
    const c = await answered();
    c.close();
    await expect(c.closed.then()).resolves.toBeUndefined();
  });

  test('data that cannot be sent is still an error', async () => {
    const c = await answered();
    c.write('lost');
    c.close();
    expect((await failure(c.closed)).code).toBe('EPIPE');
  });
});

test.each([
  ['EPIPE', undefined],
  ['ECONNRESET', 'ECONNRESET'],
])('on a transport that is no socket, a last close_notify that meets %s gives %s', async (code, result) => {
  const ends = [new FakeTransport(), new FakeTransport()];
  ends.forEach((end, index) => {
    end.write = (bytes, done) => {
      setImmediate(() => ends[1 - index].send(bytes));
      done();
    };
  });
  const [client, server] = ends.map((end) => new Connection(end));
  await upgrade({ client, server }, { servername: 'localhost' });
  server.end();
  await textOf(client);
  ends[0].write = (_, done) => done(Object.assign(new Error('Gone'), { code }));
  client.end();
  expect(await client.closed.then(undefined, (error) => error.code)).toBe(result);
  server.destroy();
});
