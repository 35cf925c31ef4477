import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, connect as nodeConnect } from 'node:tls';
import { of, Subject } from 'rxjs';
import { chunk, line, lines, pauseWhile, serve, writeTo } from 'rxwire';
import { connect, startTls } from 'rxwire/node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { readAll, startServer, until } from '../../../support/sockets.js';
import { ca, collect, failure, fill, identity, jam, opened, pair, textOf } from '../helpers.js';

const FORMS = ['TLSv1.2', 'TLSv1.3'].flatMap((version) => [false, true].map((permanent) => [version, permanent]));

describe.each(FORMS)('under %s with permanent: %s', (maxVersion, permanent) => {
  const securePair = () => pair({ tls: { ca, maxVersion, permanent } }, { tls: { ...identity, permanent } });

  test('a client that has half-closed still gets its answer', async () => {
    const { client, server } = await securePair();
    client.write('q');
    client.end();
    expect(await textOf(server)).toBe('q');
    server.write('answer');
    server.end();
    expect(await textOf(client)).toBe('answer');
    await Promise.all([client.closed, server.closed]);
  });

  test('a peer that does not read holds the writer back, and then gets every byte', async () => {
    const { client, server } = await securePair();
    const block = randomBytes(65_536);
    const written = await fill(client, block, jam({ client, server }));
    expect(server.readBuffered).toBeLessThanOrEqual(65_536 + 16_384);
    client.end();
    const received = Buffer.concat(await collect(server));
    expect(received.equals(Buffer.alloc(written, block))).toBe(true);
  });

  test('a burst to a peer that keeps up is no overflow, and a peer that stops reading is', async () => {
    const { client, server } = await securePair();
    const feed = new Subject();
    let dropped = 0;
    observe(feed.pipe(writeTo(client, { overflow: 'drop', onDrop: () => dropped++ })));
    const reading = observe(server);
    for (let count = 0; count < 300; count++) feed.next('x'.repeat(1000));
    expect(dropped).toBe(0);
    await until(() => server.bytesRead === 300_000);
    reading.subscription.unsubscribe();
    await until(() => feed.next(new Uint8Array(65_536)) ?? dropped > 0);
    expect(client.writeBuffered).toBeLessThan(2 ** 20);
  });

  test('close() delivers all that is queued while the peer keeps sending', async () => {
    const { client, server } = await securePair();
    const answer = randomBytes(4 * 2 ** 20);
    client.write(new Uint8Array(4 * 2 ** 20));
    server.write(answer);
    server.close();
    expect(Buffer.concat(await collect(client)).equals(answer)).toBe(true);
    client.end();
    await Promise.all([client.closed, server.closed]);
  });

  test("Node's own client can talk to listen", async () => {
    const answer = async (c) => c.write((await textOf(c)).toUpperCase());
    const { address } = await startServer({ tls: { ...identity, permanent } }, serve(answer));
    expect(await readAll(nodeConnect({ ...address, ca, maxVersion }).end('abc'))).toBe('ABC');
  });

  test("connect can talk to Node's own server", async () => {
    const server = createServer({ ...identity, maxVersion }, (socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const c = await opened(connect({ host: '127.0.0.1', port: server.address().port, tls: { ca, permanent } }));
    expect(await c.request('a\n', line())).toBe('a');
    c.close();
    await c.closed;
  });
});

describe.each(['TLSv1.2', 'TLSv1.3'])('a layer under %s', (maxVersion) => {
  describe.each(['client', 'server'])('as the %s', (role) => {
    async function afterOneLine() {
      const { client, server } = await pair({ tls: { ca, maxVersion } }, { tls: identity });
      const [us, peer] = role === 'client' ? [client, server] : [server, client];
      peer.write('good\n');
      await peer.drained();
      return { us, peer };
    }

    test.each([
      ['a damaged record', Buffer.concat([Buffer.from('1703030020', 'hex'), Buffer.alloc(32)]), /^ERR_SSL_/],
      ['bytes that are no record', 'plain\n', /EBADMSG/],
      ['an end inside a record', Buffer.from('170303002000', 'hex'), /EPIPE/],
    ])('%s is an error behind the good data', async (_, raw, code) => {
      const { us, peer } = await afterOneLine();
      peer.handle.end(raw);
      const seen = observe(us.pipe(lines()));
      await until(() => seen.end);
      expect([seen.values, seen.end]).toEqual([['good'], expect.stringMatching(code)]);
    });

    test('an end between records is a clean end', async () => {
      const { us, peer } = await afterOneLine();
      peer.handle.end();
      expect(await textOf(us)).toBe('good\n');
    });

    test('a reset fails the connection behind the good data', async () => {
      const { us, peer } = await afterOneLine();
      await us.peek(chunk(5));
      peer.handle.resetAndDestroy();
      expect((await failure(us.closed)).code).toBe('ECONNRESET');
      expect(await us.read(line())).toBe('good');
    });
  });
});

test('a layer needs no global setImmediate, which Jest with jsdom removes', async () => {
  const { setImmediate } = globalThis;
  onTestFinished(() => void Object.assign(globalThis, { setImmediate }));
  Object.assign(globalThis, { setImmediate: undefined });
  const { client, server } = await pair({ tls: { ca } }, { tls: identity });
  client.write('a');
  client.end();
  expect(await textOf(server)).toBe('a');
});

test('an explicit pause does not starve the handshake', async () => {
  const { client, server } = await pair();
  const seen = observe(server.pipe(pauseWhile(of(true)), lines()));
  await Promise.all([startTls(client, { ca }), startTls(server, { isServer: true, ...identity })]);
  expect(seen.end).toBeUndefined();
});
