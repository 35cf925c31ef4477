import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { connect as nodeConnect } from 'node:tls';
import { createDeflate, createInflate } from 'node:zlib';
import { switchMap } from 'rxjs';
import { Connection, chunk, line, lines, paced, serve } from 'rxwire';
import { connect, startTls, stopTls, tlsInfo, transformLayer } from 'rxwire/node';
import { describe, expect, test } from 'vitest';
import { cutEvery, latin1 } from '../../../support/bytes.js';
import { FakeTransport } from '../../../support/fake-transport.js';
import { observe } from '../../../support/observe.js';
import { socketPair, startServer, until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';
import { ca, collect, failure, fill, identity, jam, opened, pair, textOf, upgrade } from '../helpers.js';

const asServer = { isServer: true, ...identity };

/** All that arrives on the socket under a connection from now on. */
function overhear(c) {
  const chunks = [];
  c.handle.on('data', (bytes) => chunks.push(bytes));
  return () => latin1(Buffer.concat(chunks));
}

async function converse({ client, server }, word) {
  client.write(`${word}?\n`);
  server.write(`${word}!\n`);
  expect([await server.read(line()), await client.read(line())]).toEqual([`${word}?`, `${word}!`]);
}

/** Two connections in memory. What one writes in a turn reaches the other in chunks of `size`. */
function cutPair(size) {
  const ends = [new FakeTransport(), new FakeTransport()];
  ends.forEach((end, index) => {
    const deliver = () => ends[1 - index].send(...cutEvery(Buffer.concat(end.writes.splice(0)), size));
    end.write = (bytes, done) => {
      end.writes.push(bytes);
      setTimeout(deliver);
      done();
    };
  });
  return { client: new Connection(ends[0]), server: new Connection(ends[1]) };
}

describe('startTls', () => {
  test('sends what was queued before it in plaintext, and what comes after it encrypted', async () => {
    const { client, server } = await pair();
    const wire = overhear(client);
    server.write('go\n');
    observe(startTls(server, asServer));
    server.write('secret\n');
    expect(await client.read(line())).toBe('go');
    expect(await startTls(client, { ca })).toBe(tlsInfo(client));
    expect(await client.read(line())).toBe('secret');
    expect(wire()).not.toContain('secret');
  });

  test.each([
    ['client', { ca }],
    ['server', asServer],
  ])('as a %s fails on plaintext that came with the command, and never delivers it', async (_, options) => {
    const { c, peer } = await socketPair();
    peer.write('go\r\nextra\r\n');
    expect(await c.read(line())).toBe('go');
    expect(await failure(startTls(c, options))).toMatchObject({
      code: 'EBADMSG',
      message: expect.stringContaining('not speaking TLS'),
    });
    const late = observe(c);
    expect([late.values, late.end]).toEqual([[], 'EBADMSG']);
  });

  test('as a server takes a ClientHello that came in one chunk with the command', async () => {
    const { c, peer } = await socketPair();
    let command = Buffer.from('go\r\n');
    const write = (bytes, _, done) => {
      peer.write(Buffer.concat([command, bytes]), done);
      command = Buffer.alloc(0);
    };
    const socket = new Duplex({ read() {}, write });
    peer.on('data', (bytes) => socket.push(bytes));
    nodeConnect({ socket, ca }).write('inside\n');
    expect(await c.read(line())).toBe('go');
    expect(c.readBuffered).toBeGreaterThan(100);
    await startTls(c, asServer);
    expect(await c.read(line())).toBe('inside');
  });

  test('peek tells TLS from plaintext on one port', async () => {
    const greet = async (c) => {
      const [first] = await c.peek(chunk(1));
      if (first === 0x16) await startTls(c, asServer);
      c.write(`${await c.read(line())} ${tlsInfo(c) ? 'secure' : 'plain'}\n`);
    };
    const { address } = await startServer({}, serve(greet));
    const ask = async (tls) => (await opened(connect({ ...address, tls }))).request('hi\n', line());
    expect([await ask(false), await ask({ ca })]).toEqual(['hi plain', 'hi secure']);
  });

  test('refuses a second handshake at once, and a connection that has ended', async () => {
    const { client } = await pair();
    observe(startTls(client));
    expect(observe(startTls(client)).end).toBe('EBUSY');
    expect(observe(stopTls(client)).end).toBe('EBUSY');
    client.destroy();
    expect(observe(startTls(client)).end).toBe('EPIPE');
  });

  test('fails if the peer has already ended', async () => {
    const { client, server } = await pair();
    server.end();
    await textOf(client);
    expect((await failure(startTls(client))).message).toMatch(/closed the connection during the TLS handshake/);
  });
});

describe.each(['TLSv1.2', 'TLSv1.3'])('stopTls under %s', (maxVersion) => {
  const stopBoth = ({ client, server }) => Promise.all([stopTls(client), stopTls(server)]);

  async function securePair(options) {
    const both = await pair(options);
    await upgrade(both, { maxVersion });
    return both;
  }

  test('can alternate with startTls', async () => {
    const both = await pair();
    const wire = overhear(both.server);
    for (let round = 0; round < 3; round++) {
      await upgrade(both, { maxVersion });
      await converse(both, `secret${round}`);
      await stopBoth(both);
      expect(tlsInfo(both.client)).toBeUndefined();
      await converse(both, `open${round}`);
    }
    expect(wire().match(/open\d|secret\d/g)).toEqual(['open0', 'open1', 'open2']);
    both.client.end();
    both.server.end();
    await Promise.all([both.client.closed, both.server.closed]);
  });

  test('also leaves TLS that ran from the first byte', async () => {
    const both = await pair({ tls: { ca, maxVersion } }, { tls: identity });
    const wire = overhear(both.server);
    await stopBoth(both);
    await converse(both, 'open');
    expect(wire()).toMatch(/open\?\n$/);
  });

  test('can follow the handshake at once', async () => {
    const both = await pair();
    const inAndOut = (c, options) => collect(startTls(c, options).pipe(switchMap(() => stopTls(c))));
    await Promise.all([inAndOut(both.client, { ca, maxVersion }), inAndOut(both.server, asServer)]);
    await converse(both, 'open');
  });

  test.each([1, 7, 100_000])('keeps every byte in order when the wire is cut each %i bytes', async (size) => {
    const both = cutPair(size);
    await upgrade(both, { maxVersion, servername: 'localhost' });
    both.client.write('a\n');
    observe(stopTls(both.client, { waitForPeer: false }));
    both.client.write('b\n');
    both.server.write('c\n');
    await stopTls(both.server);
    both.server.write('d\n');
    const read = (c) => Promise.all([c.read(line()), c.read(line())]);
    expect([await read(both.server), await read(both.client)].join()).toBe('a,b,c,d');
  });

  test('is needed to see what follows a close_notify, which is otherwise the end', async () => {
    const { client, server } = await securePair();
    client.write('secure ');
    await stopTls(client, { waitForPeer: false });
    client.write('plain');
    client.end();
    expect(await textOf(server)).toBe('secure ');
    await stopTls(server);
    expect(await textOf(server)).toBe('plain');
  });

  test('goes on with a peer that answers in plaintext and sends no close_notify', async () => {
    const { client, server } = await securePair();
    const stopping = stopTls(client).then();
    await textOf(server);
    server.handle.write('plain\n');
    await stopping;
    expect(await client.read(line())).toBe('plain');
  });

  test('gives up on a peer that never leaves, and names the option', async () => {
    const clock = virtualClock();
    const { client, server } = await securePair({ scheduler: clock.scheduler });
    const seen = observe(stopTls(client));
    await textOf(server);
    clock.advance(30_000);
    expect([seen.end, seen.error.message]).toEqual(['ETIMEDOUT', expect.stringContaining('waitForPeer: false')]);
  });

  test('works, like startTls, from the handler of a standing reader', async () => {
    const { client, server } = await pair();
    const handle = async (command) => {
      server.write(`${command} ${tlsInfo(server) ? 'secure' : 'plain'}\n`);
      if (command === 'start') await startTls(server, asServer);
      if (command === 'stop') await stopTls(server);
    };
    observe(server.pipe(lines(), paced(handle)));
    expect(await client.request('start\n', line())).toBe('start plain');
    await startTls(client, { ca, maxVersion });
    const reply = client.request('stop\n', line()).then();
    await stopTls(client);
    expect([await reply, await client.request('x\n', line())]).toEqual(['stop secure', 'x plain']);
  });

  test('leaves backpressure working', async () => {
    const both = await securePair();
    await stopBoth(both);
    const written = await fill(both.client, new Uint8Array(65_536), jam(both));
    both.client.end();
    expect((await textOf(both.server)).length).toBe(written);
  });

  test('leaves only the inner one of two sessions', async () => {
    const both = await securePair();
    const outer = tlsInfo(both.client);
    const wire = overhear(both.server);
    await upgrade(both);
    await converse(both, 'twice');
    await stopBoth(both);
    await converse(both, 'once');
    expect(tlsInfo(both.client)).toBe(outer);
    await stopBoth(both);
    await converse(both, 'open');
    expect(wire().match(/twice|once|open/g)).toEqual(['open']);
  });

  test('ends a layer on top of TLS with it', async () => {
    const both = await securePair();
    const wire = overhear(both.server);
    for (const c of Object.values(both)) c.wrap(transformLayer({ decode: createInflate, encode: createDeflate }));
    await converse(both, 'packed');
    await stopBoth(both);
    await converse(both, 'open');
    expect(wire()).toMatch(/open\?\n$/);
  });

  test('fails when the peer resets instead', async () => {
    const { client, server } = await securePair();
    const seen = observe(stopTls(client));
    await once(server.handle, 'data');
    server.handle.resetAndDestroy();
    await until(() => seen.end);
    expect(seen.end).toBe('ECONNRESET');
  });
});

test('stopTls refuses a plain connection, and leaves it usable', async () => {
  const both = await pair();
  expect((await failure(stopTls(both.client))).code).toBe('EALREADY');
  await converse(both, 'still');
});
