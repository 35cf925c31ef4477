import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { createSecureContext } from 'node:tls';
import { NEVER } from 'rxjs';
import { connect, listen, startTls } from 'rxwire/node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { makeAuthority } from '../../../support/certificates.js';
import { fakeConnection } from '../../../support/fake-transport.js';
import { authority, ca, identity } from '../helpers.js';
import { warningsOf } from '../warnings.js';
import { clients, servers } from './forms.js';
import { CLIENT_CASES, SERVER_CASES } from './option-cases.js';

const OUR_SERVERS = ['listen', 'permanent', 'startTls'];
const OUR_CLIENTS = ['connect', 'permanent', 'startTls'];
const worker = authority.issue(['worker']);
const stranger = makeAuthority('Stranger');

async function outcome(serverForm, serverTls, clientForm, clientTls) {
  let hearing;
  try {
    hearing = clients[clientForm](await servers[serverForm]({ ...identity, ...serverTls }), { ca, ...clientTls });
  } catch {
    return 'throws';
  }
  return hearing.catch(() => 'refused');
}

function expectResult(seen, result) {
  if (typeof result === 'string') expect(seen).toBe(result);
  else expect(seen).toMatchObject(result);
}

function sessionFrom(port) {
  return new Promise((resolve, reject) => clients.node(port, { ca }, resolve).catch(reject));
}

test.each(SERVER_CASES)('a server takes %s as tls.createServer does (case %#)', async (_, ours, theirs, result) => {
  const reference = await outcome('node', ours, 'node', theirs);
  expectResult(reference, result);
  for (const form of OUR_SERVERS) expect(await outcome(form, ours, 'node', theirs), form).toEqual(reference);
});

test.each(CLIENT_CASES)('a client takes %s as tls.connect does (case %#)', async (_, ours, theirs, result) => {
  const reference = await outcome('node', theirs, 'node', ours);
  expectResult(reference, result);
  for (const form of OUR_CLIENTS) expect(await outcome('node', theirs, form, ours), form).toEqual(reference);
});

test('every option in the types of Node has a case', () => {
  const types = readFileSync(createRequire(import.meta.url).resolve('@types/node/tls.d.ts'), 'utf8');
  const membersOf = (name) => {
    const [body] = types.match(new RegExp(`interface ${name} [^]*?\\n {4}}`));
    return [...body.matchAll(/^ {8}(\w+)\?[:(]/gm)].map(([, member]) => member);
  };
  const lacking = (name, cases) =>
    [name, 'CommonConnectionOptions', 'SecureContextOptions']
      .flatMap(membersOf)
      .filter((member) => !cases.some(([option]) => option === member));
  // Our types leave these out.
  expect(lacking('ConnectionOptions', CLIENT_CASES)).toEqual(['port', 'path', 'socket', 'lookup', 'timeout']);
  // These differ from Node's on purpose, and have tests of their own.
  const different = ['handshakeTimeout', 'secureContext', 'enableTrace', 'allowPartialTrustChain'];
  expect(lacking('TlsOptions', SERVER_CASES)).toEqual(different);
});

describe.each(['node', ...OUR_SERVERS])('the sessions of two servers made by %s', (form) => {
  const ticketKeys = randomBytes(48);

  test.each([
    ['do not carry over by default', {}, {}, false],
    ['carry over with the same ticketKeys', { ticketKeys }, { ticketKeys }, true],
    ['stay apart with another sessionIdContext', { ticketKeys }, { ticketKeys, sessionIdContext: 'b' }, false],
  ])('%s', async (_, first, second, resumed) => {
    const session = await sessionFrom(await servers[form]({ ...identity, ...first }));
    expect((await outcome(form, second, 'node', { session })).server.resumed).toBe(resumed);
  });

  test('last for sessionTimeout', async () => {
    const lifetime = (seconds) => Buffer.from([0xa9, 4, 2, 2, seconds >> 8, seconds & 255]);
    for (const [sessionTimeout, seconds] of [
      [4321, 4321],
      [0, 7200],
    ]) {
      const session = await sessionFrom(await servers[form]({ ...identity, sessionTimeout }));
      expect(session.includes(lifetime(seconds))).toBe(true);
    }
  });
});

test.each(['node', ...OUR_CLIENTS])('a client made by %s resumes a session', async (form) => {
  const port = await servers.node(identity);
  expect((await clients[form](port, { ca, session: await sessionFrom(port) })).client.resumed).toBe(true);
});

describe.each(OUR_SERVERS)('where tls.createServer is lax, %s', (form) => {
  test.each([{ ALPNCallback: 'no function' }, { ALPNProtocols: 'h2' }, { enableTrace: 'yes' }])(
    'throws at once for %o',
    (bad) => {
      expect(() => servers[form]({ ...identity, ...bad })).toThrow(`${Object.keys(bad)} must be`);
    },
  );

  test('asks for a certificate at any true requestCert', async () => {
    expect(await outcome(form, { ca, requestCert: 1 }, 'node', {})).toBe('refused');
  });

  test('lets no session that had no certificate pass for authorized', async () => {
    const tls = { ...identity, ca, requestCert: true, ticketKeys: randomBytes(48) };
    const session = await sessionFrom(await servers[form]({ ...tls, rejectUnauthorized: false }));
    const { server } = await outcome(form, { ...tls, rejectUnauthorized: false }, 'node', { session });
    expect(server).toMatchObject({ resumed: true, authorized: false });
    expect(await outcome(form, tls, 'node', { session })).toBe('refused');
  });

  test('honours allowPartialTrustChain, or refuses it', async () => {
    const branch = authority.delegate('Branch');
    const tls = { requestCert: true, ca: branch.ca, allowPartialTrustChain: true };
    expectResult(
      await outcome(form, tls, 'node', branch.issue()),
      form === 'permanent' ? 'throws' : { server: { authorized: true } },
    );
  });
});

describe.each(['listen', 'startTls'])('beside the secureContext of %s', (form) => {
  const beside = (inside, outside) => ({
    secureContext: createSecureContext({ ...identity, ...inside }),
    requestCert: true,
    ...outside,
  });

  describe.each([
    {},
    { maxVersion: 'TLSv1.2' },
    { minVersion: 'TLSv1.3', ecdhCurve: 'P-384' },
    { ciphers: 'TLS_CHACHA20_POLY1305_SHA256' },
    { ciphers: 'TLS_AES_128_GCM_SHA256' },
    { secureProtocol: 'TLSv1_2_server_method' },
  ])('with %o', (limits) => {
    test.each([
      ['the default roots', undefined],
      ['another authority', stranger.ca],
      ['one authority more', [ca, stranger.ca]],
    ])('a ca is refused at once if the context trusts %s', (_, trusted) => {
      expect(() => servers[form](beside({ ...limits, ca: trusted }, { ca }))).toThrow(/give it to createSecureContext/);
    });

    test('a ca that the context has too is only warned of', async () => {
      let listening;
      const tls = beside({ ...limits, ca }, { ca: [Buffer.from(stranger.ca + ca)] });
      expect(
        warningsOf(() => {
          listening = servers[form](tls);
        }),
      ).toEqual([expect.stringContaining('no effect: ca.')]);
      expect((await clients.node(await listening, { ca, ...worker })).server.authorized).toBe(true);
    });
  });

  test('a ca is refused if the context trusts the authority above it', () => {
    const branch = authority.delegate('Branch');
    expect(() => servers[form](beside({ ca }, { ca: branch.ca }))).toThrow(/give it to createSecureContext/);
  });

  test('other options of a context are warned of, once', () => {
    const tls = beside({ ca }, { crl: authority.revoke(worker.cert), minVersion: 'TLSv1.3' });
    expect(warningsOf(() => [servers[form](tls), servers[form](tls)])).toEqual([
      expect.stringContaining('no effect: crl, minVersion.'),
    ]);
    expect(warningsOf(() => servers[form](beside({ ca })))).toEqual([]);
  });
});

test.each(OUR_SERVERS)(
  '%s warns of an SNI context that would check clients against the default roots',
  async (form) => {
    const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => spy.mockRestore());
    const picking = (more) => ({
      ca,
      requestCert: true,
      SNICallback: (_, done) => done(null, createSecureContext({ ...identity, ...more })),
    });
    expect((await outcome(form, picking({ ca }), 'node', worker)).server.authorized).toBe(true);
    expect(spy).not.toHaveBeenCalled();
    for (const made of ['node', form]) expect(await outcome(made, picking(), 'node', worker)).toBe('refused');
    expect(spy.mock.calls).toEqual([
      [expect.stringContaining('SNICallback gave a context with no ca'), 'RxwireWarning'],
    ]);
  },
);

test('a servername that is no string throws before anything is dialled', () => {
  expect(() => connect({ port: 1, tls: { servername: 1 } })).toThrow(/servername must be a string/);
});

test('a ca beside the secureContext of a client is warned of', () => {
  const tls = { secureContext: createSecureContext(), ca };
  expect(warningsOf(() => connect({ port: 1, tls }))).toEqual([expect.stringContaining('no effect: ca.')]);
});

test('ALPNProtocols beside ALPNCallback is a warning for a layer, and else an error as in Node', () => {
  const tls = { ...identity, ALPNProtocols: ['a'], ALPNCallback: () => 'a' };
  expect(warningsOf(() => listen({ port: 0, tls }))).toEqual([expect.stringContaining('beside ALPNCallback')]);
  for (const form of ['node', 'permanent']) expect(() => servers[form](tls)).toThrow(/mutually exclusive/);
});

test('what only one form can do is refused by the other', () => {
  const secureContext = createSecureContext(identity);
  expect(() => listen({ port: 0, tls: { secureContext, permanent: true } })).toThrow(/cannot take secureContext/);
  expect(() => startTls(fakeConnection().c, { permanent: true })).toThrow(/always makes a layer/);
  expect(() => connect({ port: 1, tls: { permanent: 'yes' } })).toThrow(/permanent must be true or false/);
  expect(() => connect({ port: 1, tls: { onSocket() {} } })).toThrow('onSocket needs permanent: true');
  expect(() => listen({ port: 0, tls: { ...identity, onServer() {} } })).toThrow('onServer needs permanent: true');
  expect(() => listen({ port: 0, tls: { certificates: NEVER } })).toThrow('certificates needs permanent: true');
});

describe('an option beside tls instead of inside it', () => {
  test.each([
    [listen, 'requestCert', true],
    [listen, 'crl', authority.revoke(worker.cert)],
    [listen, 'ca', ca],
    [connect, 'checkServerIdentity', () => {}],
    [connect, 'rejectUnauthorized', true],
  ])('is refused if it decides who is let in, unless tls has the same value (case %#)', (source, name, value) => {
    for (const tls of [identity, undefined]) {
      expect(() => source({ port: 1, tls, [name]: value })).toThrow(
        `${name} is not an option here; use tls: { ${name} }`,
      );
    }
    expect(warningsOf(() => source({ port: 1, tls: { ...identity, [name]: value }, [name]: value }))).toEqual([]);
  });

  test.each([
    [listen, 'minVersion', 'TLSv1.3'],
    [listen, 'permanent', true],
    [connect, 'ALPNProtocols', ['a']],
    [connect, 'requestCert', true],
    [connect, 'rejectUnauthorized', false],
  ])('is otherwise warned of (case %#)', (source, name, value) => {
    expect(warningsOf(() => source({ port: 1, tls: identity, [name]: value }))).toEqual([
      expect.stringContaining(`use tls: { ${name} }`),
    ]);
  });
});
