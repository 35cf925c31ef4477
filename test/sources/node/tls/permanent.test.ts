import { once } from 'node:events';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { BehaviorSubject, firstValueFrom, ignoreElements, Subject, tap, throwError } from 'rxjs';
import { line, serve } from 'rxwire';
import { connect, listen, stopTls, tlsInfo } from 'rxwire/node';
import { describe, expect, test } from 'vitest';
import { makeAuthority } from '../../../support/certificates.js';
import { observe } from '../../../support/observe.js';
import { startServer, until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';
import {
  authority,
  ca,
  collect,
  echo,
  failure,
  identity,
  opened,
  outputOf,
  pair,
  scratchFolder,
  upgrade,
} from '../helpers.js';
import { warningsOf } from '../warnings.js';

const asClient = { ca, permanent: true };
const asServer = { ...identity, permanent: true };

async function converse({ client, server }) {
  client.write('a\n');
  server.write('b\n');
  expect([await server.read(line()), await client.read(line())]).toEqual(['a', 'b']);
}

test.each([true, false])("a client's peerCertificate is Node's own, with permanent: %s", async (permanent) => {
  const { client } = await pair({ tls: { ca, permanent } }, { tls: asServer });
  const { peerCertificate, socket } = tlsInfo(client);
  expect(peerCertificate).toStrictEqual(socket.getPeerCertificate());
});

test.each(['TCP', 'a Unix socket'])("runs on Node's own sockets over %s", async (kind) => {
  const where = kind === 'TCP' ? {} : { path: join(scratchFolder(), 's') };
  const both = await pair({ tls: asClient }, { ...where, tls: asServer });
  await converse(both);
  for (const c of Object.values(both)) {
    expect(c.handle).toBeInstanceOf(TLSSocket);
    expect(tlsInfo(c).socket).toBe(c.handle);
  }
  expect(both.client.localAddress).toEqual(both.server.remoteAddress);
  expect(both.client.remoteAddress).toEqual(both.server.localAddress);
});

test('stopTls refuses it and leaves it usable, but leaves a layer inside it', async () => {
  const both = await pair({ tls: asClient }, { tls: asServer });
  await upgrade(both);
  await Promise.all([stopTls(both.client), stopTls(both.server)]);
  for (const c of Object.values(both)) {
    expect((await failure(stopTls(c))).message).toContain('permanent: true');
    expect(tlsInfo(c).socket).toBe(c.handle);
  }
  await converse(both);
});

test.each([false, true])('a client may not renegotiate, with permanent: %s', async (permanent) => {
  const { client, server } = await pair(
    { tls: { ...asClient, maxVersion: 'TLSv1.2' } },
    { tls: { ...identity, permanent } },
  );
  await converse({ client, server });
  client.handle.renegotiate({}, () => {});
  expect((await failure(server.closed)).code).toBe('ERR_TLS_RENEGOTIATION_DISABLED');
});

test.each(['TLSv1.2', 'TLSv1.3'])("Node's events can be heard on both sides under %s", async (maxVersion) => {
  const heard = { client: [], server: [] };
  const onServer = (server) =>
    server
      .on('keylog', (text) => heard.server.push(`${text}`))
      .on('OCSPRequest', (_cert, _issuer, done) => done(null, Buffer.from('stapled')));
  const onSocket = (socket) =>
    socket
      .on('keylog', (text) => heard.client.push(`${text}`))
      .on('OCSPResponse', (response) => Object.assign(heard, { response: `${response}` }))
      .on('session', (session) => Object.assign(heard, { session }));
  const both = await pair(
    { tls: { ...asClient, requestOCSP: true, onSocket } },
    { tls: { ...asServer, maxVersion, onServer } },
  );
  await converse(both);
  await until(() => heard.session);
  expect(heard.client).not.toEqual([]);
  expect([heard.client.sort(), heard.response]).toEqual([heard.server.sort(), 'stapled']);
  const again = await opened(connect({ ...both.client.remoteAddress, tls: { ...asClient, session: heard.session } }));
  expect(again.handle.isSessionReused()).toBe(true);
});

test('a hook that throws, or destroys the socket, fails its source', async () => {
  const mine = new Error('mine');
  const hook = () => {
    throw mine;
  };
  const { address } = await startServer({ tls: asServer }, echo());
  const dial = (onSocket) => failure(collect(connect({ ...address, tls: { ...asClient, onSocket } })));
  expect(await dial(hook)).toBe(mine);
  expect((await dial((socket) => socket.destroy())).code).toBe('ECANCELED');
  expect(await failure(collect(listen({ port: 0, tls: { ...asServer, onServer: hook } })))).toBe(mine);
});

describe('certificates', () => {
  const worker = authority.issue(['worker']);
  const named = (name) => authority.issue([name, '127.0.0.1']);

  async function renewingServer() {
    const certificates = new BehaviorSubject(named('first'));
    const tls = { permanent: true, certificates, ca, requestCert: true };
    const { address, subscription } = await startServer({ tls }, echo({ onError() {} }));
    async function visit(more) {
      const c = await opened(connect({ ...address, tls: { ...asClient, ...worker, ...more } }));
      await c.request('a\n', line());
      return c;
    }
    const shown = async () => tlsInfo(await visit()).peerCertificate.subject.CN;
    return { certificates, subscription, visit, shown };
  }

  test('replace the certificate, and keep connections, sessions and the check of clients', async () => {
    const { certificates, visit, shown } = await renewingServer();
    let session;
    const old = await visit({
      onSocket: (socket) =>
        socket.on('session', (given) => {
          session = given;
        }),
    });
    await until(() => session);
    expect(await shown()).toBe('first');
    certificates.next(named('second'));
    expect([await shown(), await old.request('b\n', line())]).toEqual(['second', 'b']);
    expect((await visit({ session })).handle.isSessionReused()).toBe(true);
    await failure(visit(makeAuthority('Stranger').issue()));
  });

  test.each([
    ['a key of another certificate', { ...identity, key: worker.key }],
    ['empty files', { key: Buffer.alloc(0), cert: Buffer.alloc(0) }],
    ['nothing', undefined],
  ])('warn of %s, and keep the old one', async (_, bad) => {
    const { certificates, shown } = await renewingServer();
    expect(warningsOf(() => certificates.next(bad))).toEqual([expect.stringContaining('the old one stays')]);
    expect(await shown()).toBe('first');
  });

  test('are unsubscribed with the server, and fail it if they fail', async () => {
    const { certificates, subscription } = await renewingServer();
    expect(certificates.observed).toBe(true);
    subscription.unsubscribe();
    expect(certificates.observed).toBe(false);
    const tls = { ...asServer, certificates: throwError(() => 'mine') };
    expect(await failure(collect(listen({ port: 0, tls })))).toBe('mine');
  });
});

describe('a handshake that does not finish', () => {
  async function watchedServer(more) {
    const clock = virtualClock();
    const failures = [];
    const onHandshakeError = (error, { host }) => failures.push([error.code, host]);
    const options = { tls: { ...asServer, ...more }, scheduler: clock.scheduler, onHandshakeError };
    return { clock, failures, ...(await startServer(options, ignoreElements())) };
  }

  test('is reported once, with the address', async () => {
    const { address, failures, clock } = await watchedServer();
    for (const sent of ['GET / HTTP/1.0\r\n\r\n', '']) {
      const before = failures.length;
      createConnection(address)
        .on('error', () => {})
        .end(sent)
        .resume();
      await until(() => failures.length > before);
    }
    expect(failures).toEqual([
      ['ERR_SSL_HTTP_REQUEST', '127.0.0.1'],
      ['ECONNRESET', '127.0.0.1'],
    ]);
    expect(clock.timers).toBe(0);
  });

  test.each([
    ['at handshakeTimeout', ({ clock }) => clock.advance(700), [['ETIMEDOUT', '127.0.0.1']]],
    ['without a report by unsubscribing', ({ subscription }) => subscription.unsubscribe(), []],
  ])('is dropped by a server %s', async (_, act, reported) => {
    const server = await watchedServer({ handshakeTimeout: 700 });
    const socket = createConnection(server.address).resume();
    await until(() => server.clock.timers === 1);
    act(server);
    await once(socket, 'close');
    expect([server.failures, server.clock.timers]).toEqual([reported, 0]);
  });

  test.each([
    ['handshakeTimeout', { tls: { permanent: true, handshakeTimeout: 50 } }],
    ['connectTimeout', { tls: { permanent: true }, connectTimeout: 50 }],
  ])('is dropped by a client at %s', async (name, options) => {
    const clock = virtualClock();
    const heard = new Subject();
    const { address } = await startServer(
      {},
      serve((c) => c.pipe(tap(heard))),
    );
    const seen = observe(connect({ ...address, ...options, scheduler: clock.scheduler }));
    await firstValueFrom(heard);
    clock.advance(50);
    expect([seen.end, seen.error.message, clock.timers]).toEqual(['ETIMEDOUT', expect.stringContaining(name), 0]);
    await collect(heard);
  });
});

test('cluster workers resume each other’s sessions, and complete at disconnect()', async () => {
  expect(JSON.parse(await outputOf('cluster'))).toEqual({
    workers: 2,
    resumed: [false, true, true, true],
    completed: 2,
  });
});
