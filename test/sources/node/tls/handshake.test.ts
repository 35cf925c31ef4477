import { once } from 'node:events';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { createSecureContext, connect as nodeConnect } from 'node:tls';
import { firstValueFrom, ignoreElements, of, Subject, tap } from 'rxjs';
import { line, serve } from 'rxwire';
import { connect, listen, startTls, tlsInfo } from 'rxwire/node';
import { describe, expect, test } from 'vitest';
import { makeAuthority } from '../../../support/certificates.js';
import { fakeConnection } from '../../../support/fake-transport.js';
import { observe } from '../../../support/observe.js';
import { socketPair, startServer, until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';
import { authority, ca, echo, failure, identity, opened, pair, scratchFolder, textOf } from '../helpers.js';

const stranger = makeAuthority('Stranger');

/** Each form gives a promise of the client's connection and one of the server's, or of their failures. */
const forms = {
  async 'from the first byte'(clientTls, serverTls, host = '127.0.0.1') {
    const outcome = new Subject();
    const onHandshakeError = (error) => outcome.error(error);
    const keep = (c) => {
      outcome.next(c);
      return c.closed;
    };
    const { address } = await startServer({ tls: serverTls, onHandshakeError }, serve(keep, { onError() {} }));
    return quietly(opened(connect({ host, port: address.port, tls: clientTls })), firstValueFrom(outcome));
  },
  'that is permanent': (clientTls, serverTls, host) =>
    forms['from the first byte'](
      { ...clientTls, permanent: true },
      { ...serverTls, permanent: !serverTls.secureContext },
      host,
    ),
  async 'by startTls'(clientTls, serverTls, host = '127.0.0.1') {
    const { client, server } = await pair({ host });
    return quietly(
      startTls(client, clientTls).then(() => client),
      startTls(server, { ...serverTls, isServer: true }).then(() => server),
    );
  },
};

function quietly(...promises) {
  for (const promise of promises) promise.catch(() => {});
  return promises;
}

describe.each(Object.entries(forms))('TLS %s', (_, shake) => {
  test('tells each side what was agreed, also after the close', async () => {
    const [client, server] = await Promise.all(
      await shake({ ca, ALPNProtocols: ['a', 'b'] }, { ...identity, ALPNProtocols: ['b'] }, 'localhost'),
    );
    client.write('hello\n');
    expect(await server.read(line())).toBe('hello');
    client.destroy();
    const agreed = { alpnProtocol: 'b', servername: 'localhost', version: 'TLSv1.3' };
    expect(tlsInfo(client)).toMatchObject({ ...agreed, authorized: true, authorizationError: undefined });
    expect(tlsInfo(client).peerCertificate.subject.CN).toBe('localhost');
    expect(tlsInfo(server)).toMatchObject({ ...agreed, authorized: false, peerCertificate: undefined });
  });

  test.each([
    ['an unknown authority', stranger.issue(), 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
    ['a wrong name', authority.issue(['other.test']), 'ERR_TLS_CERT_ALTNAME_INVALID'],
    ['the right name where an address was dialled', authority.issue(['localhost']), 'ERR_TLS_CERT_ALTNAME_INVALID'],
    ['an expired certificate', authority.issue(undefined, { expired: true }), 'CERT_HAS_EXPIRED'],
  ])('refuses %s', async (_, shown, code) => {
    const [client] = await shake({ ca, rejectUnauthorized: undefined, checkServerIdentity: undefined }, shown);
    expect((await failure(client)).code).toBe(code);
  });

  test('checks the name that was dialled, not the address behind it', async () => {
    const [client] = await shake({ ca }, authority.issue(['127.0.0.1']), 'localhost');
    expect(await failure(client)).toMatchObject({ code: 'ERR_TLS_CERT_ALTNAME_INVALID', host: 'localhost' });
  });

  test('lets a bad certificate pass only when told to, and says what was wrong', async () => {
    const [client] = await shake({ rejectUnauthorized: false }, identity);
    const authorizationError = 'UNABLE_TO_VERIFY_LEAF_SIGNATURE';
    expect(tlsInfo(await client)).toMatchObject({ authorized: false, authorizationError });
  });

  test('picks the certificate by SNI', async () => {
    const SNICallback = (name, done) => setImmediate(done, null, createSecureContext(authority.issue([name])));
    const [client, server] = await shake({ ca, servername: 'mail.test' }, { SNICallback });
    expect(tlsInfo(await client).peerCertificate.subject.CN).toBe('mail.test');
    expect(tlsInfo(await server).servername).toBe('mail.test');
  });

  test.each([
    ['localhost.', 'localhost'],
    ['bücher.test', 'xn--bcher-kva.test'],
    ['BÜCHER.test.', 'xn--bcher-kva.test'],
  ])('spells %s as %s, in SNI and for the certificate', async (typed, sent) => {
    for (const option of ['host', 'servername']) {
      const [client, server] = await shake({ ca, [option]: typed }, authority.issue([sent]));
      expect([tlsInfo(await client).authorized, tlsInfo(await server).servername]).toEqual([true, sent]);
    }
  });

  test('sends no address by SNI', async () => {
    const [, server] = await shake({ ca }, identity);
    expect(tlsInfo(await server).servername).toBeUndefined();
  });

  test('fails when no application protocol is common', async () => {
    const [client] = await shake({ ca, ALPNProtocols: ['a'] }, { ...identity, ALPNProtocols: ['b'] });
    expect((await failure(client)).code).toMatch(/NO_APPLICATION_PROTOCOL/);
  });

  test('reuses secure contexts', async () => {
    const contexts = [createSecureContext({ ca }), createSecureContext(identity)];
    for (let round = 0; round < 2; round++) {
      const [client, server] = await Promise.all(await shake(...contexts.map((secureContext) => ({ secureContext }))));
      server.write(`${round}\n`);
      expect(await client.read(line())).toBe(`${round}`);
      client.destroy();
    }
  });

  describe.each(['TLSv1.2', 'TLSv1.3'])('with client certificates under %s', (maxVersion) => {
    const demanding = { ...identity, ca, requestCert: true, maxVersion };

    test('accepts a good one', async () => {
      const [, server] = await shake({ ca, ...authority.issue(['worker']) }, demanding);
      expect(tlsInfo(await server)).toMatchObject({ authorized: true, peerCertificate: { subject: { CN: 'worker' } } });
    });

    test.each([
      ['none', {}, 'ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE'],
      ['an unknown one', stranger.issue(['worker']), 'UNABLE_TO_VERIFY_LEAF_SIGNATURE'],
      ['an expired one', authority.issue(['worker'], { expired: true }), 'CERT_HAS_EXPIRED'],
    ])('refuses %s', async (_, shown, code) => {
      const [, server] = await shake({ ca, ...shown }, demanding);
      expect((await failure(server)).code).toBe(code);
    });

    test('can make them optional', async () => {
      const [, server] = await shake({ ca }, { ...demanding, rejectUnauthorized: false });
      expect(tlsInfo(await server)).toMatchObject({ authorized: false, peerCertificate: undefined });
    });
  });
});

test('tls: true trusts only the usual authorities', async () => {
  const { address } = await startServer({ tls: identity }, echo());
  expect((await failure(opened(connect({ ...address, tls: true })))).code).toBe('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
});

test('TLS runs over a Unix socket', async () => {
  const { address } = await startServer({ path: join(scratchFolder(), 's'), tls: identity }, echo());
  const c = await opened(connect({ ...address, tls: { ca } }));
  expect(await c.request('a\n', line())).toBe('a');
});

test('nothing that was written early reaches a server that fails verification', async () => {
  const { client, server } = await pair();
  const heard = observe(server);
  observe(startTls(server, { isServer: true, ...stranger.issue() }));
  const refused = observe(startTls(client, { ca }));
  client.write('password\n');
  await until(() => heard.end && refused.end);
  expect([refused.end, heard.values]).toEqual(['UNABLE_TO_VERIFY_LEAF_SIGNATURE', []]);
});

test('nothing that a refused client wrote reaches the application', async () => {
  const { client, server } = await pair();
  const heard = observe(server);
  observe(startTls(server, { isServer: true, ...identity, ca, requestCert: true }));
  observe(startTls(client, { ca, ...stranger.issue() }));
  client.write('command\n');
  await until(() => heard.end);
  expect([heard.end, heard.values]).toEqual(['UNABLE_TO_VERIFY_LEAF_SIGNATURE', []]);
});

test.each([
  ['a certificate stays authorized', authority.issue(['worker']), 'true'],
  ['no certificate stays unauthorized', {}, 'false'],
])('a resumed session with %s', async (_, shown, authorized) => {
  const tls = { ...identity, ca, requestCert: true, rejectUnauthorized: false };
  const { address } = await startServer(
    { tls },
    serve((c) => of(c.write(`${tlsInfo(c).authorized}`))),
  );
  const first = nodeConnect({ ...address, ca, ...shown }).resume();
  const [session] = await once(first, 'session');
  const c = await opened(connect({ ...address, tls: { ca, ...shown, session } }));
  expect([tlsInfo(c).socket.isSessionReused(), await textOf(c)]).toEqual([true, authorized]);
});

test('a failed handshake is reported, and the server goes on', async () => {
  const failures = [];
  const onHandshakeError = (error, { host }) => failures.push([error.code, host]);
  const { address } = await startServer({ tls: identity, onHandshakeError }, echo());
  for (const sent of ['GET / HTTP/1.0\r\n\r\n', '', '\x16\x03\x01\x00\x09ab']) {
    await once(createConnection(address).end(sent).resume(), 'close');
  }
  const c = await opened(connect({ ...address, tls: { ca } }));
  expect(await c.request('a\n', line())).toBe('a');
  expect(failures).toEqual(['EBADMSG', 'EPIPE', 'EPIPE'].map((code) => [code, '127.0.0.1']));
});

test('an onHandshakeError that throws fails the server', async () => {
  const mine = new Error('mine');
  const onHandshakeError = () => {
    throw mine;
  };
  const onListening = (address) => createConnection(address).end().resume();
  expect(await failure(firstValueFrom(listen({ port: 0, tls: identity, onListening, onHandshakeError })))).toBe(mine);
});

test('a server drops a silent client at handshakeTimeout', async () => {
  const clock = virtualClock();
  const failures = [];
  const tls = { ...identity, handshakeTimeout: 700 };
  const options = { tls, scheduler: clock.scheduler, onHandshakeError: (error) => failures.push(error.message) };
  const { address } = await startServer(options, ignoreElements());
  const socket = createConnection(address).resume();
  await until(() => clock.timers === 1);
  clock.advance(699);
  expect(failures).toEqual([]);
  clock.advance(1);
  expect(failures).toEqual([expect.stringContaining('700 ms (handshakeTimeout)')]);
  await once(socket, 'close');
});

test('unsubscribing from listen frees pending handshakes without a report', async () => {
  const clock = virtualClock();
  const failures = [];
  const options = { tls: identity, scheduler: clock.scheduler, onHandshakeError: (error) => failures.push(error) };
  const { address, subscription } = await startServer(options, ignoreElements());
  const socket = createConnection(address).resume();
  await until(() => clock.timers === 1);
  subscription.unsubscribe();
  await once(socket, 'close');
  expect([clock.timers, failures]).toEqual([0, []]);
});

test.each([
  ['handshakeTimeout', { tls: { handshakeTimeout: 50 } }],
  ['connectTimeout', { tls: true, connectTimeout: 50 }],
])('a client gives up on a silent server at %s', async (name, options) => {
  const clock = virtualClock();
  const hello = new Subject();
  const { address } = await startServer(
    {},
    serve((c) => c.pipe(tap(hello)), { onError() {} }),
  );
  const seen = observe(connect({ ...address, ...options, scheduler: clock.scheduler }));
  await firstValueFrom(hello);
  clock.advance(50);
  expect([seen.end, seen.error.message, clock.timers]).toEqual(['ETIMEDOUT', expect.stringContaining(name), 0]);
});

test.each([
  ['unsubscribing', (_, seen) => seen.subscription.unsubscribe(), undefined],
  ['close()', (c) => c.close(), 'ECANCELED'],
])('%s during startTls frees the socket and the timer', async (_, cancel, end) => {
  const clock = virtualClock();
  const { c, peer } = await socketPair({ scheduler: clock.scheduler });
  const seen = observe(startTls(c));
  await once(peer, 'data');
  cancel(c, seen);
  expect([seen.end, c.handle.destroyed, clock.timers]).toEqual([end, true, 0]);
});

test('bad options throw at once', () => {
  const { c } = fakeConnection();
  expect(() => listen({ port: 0, tls: { key: identity.key } })).toThrow(/needs a key and a cert/);
  expect(() => listen({ port: 0, tls: true })).toThrow(TypeError);
  expect(() => listen({ port: 0, tls: { key: 'x', cert: 'y' } })).toThrow(/PEM/);
  expect(() => listen({ port: 0, tls: identity, onHandshakeError: 1 })).toThrow(TypeError);
  expect(() => connect({ port: 1, tls: { handshakeTimeout: -1 } })).toThrow(RangeError);
  expect(() => connect({ port: 1, tls: { secureContext: {} } })).toThrow(/createSecureContext/);
  expect(() => startTls(c)).toThrow(/give the servername/);
  expect(() => startTls(of(c))).toThrow(/Expected a Connection/);
});
