import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, linkSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { networkInterfaces } from 'node:os';
import { join } from 'node:path';
import { ignoreElements, tap } from 'rxjs';
import { line } from 'rxwire';
import { connect, listen, tlsInfo } from 'rxwire/node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { observe } from '../../../support/observe.js';
import { startServer, until } from '../../../support/sockets.js';
import { ca, collect, echo, failure, identity, opened, pair, program, scratchFolder } from '../helpers.js';
import { warningsOf } from '../warnings.js';

const onLinux = process.platform === 'linux';
const hasIPv6 = Object.values(networkInterfaces())
  .flat()
  .some(({ address }) => address === '::1');
const ask = async (options) => (await opened(connect(options))).request('a\n', line());

/** A `lookup` that gives these addresses for any name. */
const lookupOf = (...addresses) =>
  vi.fn((_, { all }, done) => {
    const found = addresses.map((address) => ({ address, family: address.includes(':') ? 6 : 4 }));
    setImmediate(() => (all ? done(null, found) : done(null, found[0].address, found[0].family)));
  });

async function freePort() {
  const { address, subscription } = await startServer({}, ignoreElements());
  subscription.unsubscribe();
  return address.port;
}

describe('connect', () => {
  test.runIf(onLinux)('dials from localAddress and localPort', async () => {
    const localPort = await freePort();
    const { server } = await pair({ localAddress: '127.0.0.2', localPort });
    expect(server.remoteAddress).toEqual({ host: '127.0.0.2', port: localPort });
  });

  test.each([
    [4, 4],
    ['IPv6', 6],
  ])('passes family %s to its lookup', async (family, passed) => {
    const lookup = lookupOf('127.0.0.1');
    await pair({ host: 'db.test', lookup, family });
    expect(lookup.mock.calls).toMatchObject([['db.test', { family: passed }, expect.anything()]]);
  });

  test("ignores the family in the address() of Node's server", async () => {
    const { address } = await startServer({}, echo());
    const lookup = lookupOf('127.0.0.1');
    await ask({ address: '::', family: 'IPv6', port: address.port, lookup });
    expect(lookup.mock.calls[0][1].family).toBe(0);
  });

  test.runIf(hasIPv6)('tries a second address only with autoSelectFamily', async () => {
    const { address } = await startServer({}, echo());
    const options = { port: address.port, lookup: lookupOf('::1', '127.0.0.1') };
    expect(await ask({ ...options, autoSelectFamily: true })).toBe('a');
    expect((await failure(ask({ ...options, autoSelectFamily: false }))).code).toBe('ECONNREFUSED');
  });

  test.runIf(hasIPv6)('names each address that refused', async () => {
    const port = await freePort();
    const error = await failure(ask({ port, lookup: lookupOf('::1', '127.0.0.1') }));
    expect(error.code).toBe('ECONNREFUSED');
    expect(error.message).toBe(`connect ECONNREFUSED ::1:${port}; connect ECONNREFUSED 127.0.0.1:${port}`);
    expect(error.stack).toContain(error.message);
  });

  test.each([false, true])('sends the dialled name by SNI with no final dot, with permanent: %s', async (permanent) => {
    const { server } = await pair(
      { host: 'localhost.', lookup: lookupOf('127.0.0.1'), tls: { ca, permanent } },
      { tls: identity },
    );
    expect(tlsInfo(server).servername).toBe('localhost');
  });
});

test.runIf(hasIPv6)('the host of a URL may be an IPv6 address in brackets', async () => {
  const { hostname: host } = new URL('tcp://[::1]');
  const tls = { checkServerIdentity: vi.fn(), ca };
  const { client, server } = await pair({ host, localAddress: host, tls }, { host, tls: identity });
  expect([client.remoteAddress.host, tlsInfo(server).servername]).toEqual(['::1', undefined]);
  expect(tls.checkServerIdentity.mock.calls[0][0]).toBe('::1');
});

test.runIf(onLinux).each([
  [500, 1, false],
  [1500, 2, true],
  [86_400_000, 32_767, false],
])('keepAlive: %i has the system probe after %i s, with TLS: %s', async (keepAlive, seconds, secure) => {
  const tls = (options) => (secure ? { ...options, permanent: true } : undefined);
  const both = await pair({ keepAlive, tls: tls({ ca }) }, { keepAlive, tls: tls(identity) });
  const hex = ({ port }) => port.toString(16).toUpperCase().padStart(4, '0');
  for (const { localAddress, remoteAddress } of Object.values(both)) {
    // Timer 2 is keep-alive, and its time is in hundredths of a second.
    const row = new RegExp(`:${hex(localAddress)} \\w+:${hex(remoteAddress)} 01 \\S+ 02:(\\w+)`);
    const [, left] = await vi.waitUntil(() => readFileSync('/proc/net/tcp', 'latin1').match(row), 10_000);
    expect(Number.parseInt(left, 16) / 100).toSatisfy((time) => time <= seconds && time > seconds - 20);
  }
});

describe('listen', () => {
  test.runIf(hasIPv6)('leaves IPv4 to another server with ipv6Only', async () => {
    const { address } = await startServer({ host: '::', ipv6Only: true }, echo());
    expect(await ask({ host: '::1', port: address.port })).toBe('a');
    expect((await failure(ask({ host: '127.0.0.1', port: address.port }))).code).toBe('ECONNREFUSED');
  });

  test.runIf(onLinux)('lets no more than its backlog wait', async () => {
    const { address } = await startServer({ path: join(scratchFolder(), 's'), backlog: 1 }, ignoreElements());
    // All four dial before the server can accept one, and Linux lets one more wait than it is told.
    const dials = Array.from({ length: 4 }, () =>
      opened(connect(address)).then(
        () => 'open',
        ({ code }) => code,
      ),
    );
    expect(await Promise.all(dials)).toEqual(['open', 'open', 'EAGAIN', 'EAGAIN']);
  });

  test.each(['TCP', 'a Unix socket'])('serves %s on a descriptor that it inherits', async (kind) => {
    const where = kind === 'TCP' ? { host: '127.0.0.1', port: 0 } : { path: join(scratchFolder(), 's') };
    const bound = createServer().listen(where);
    await once(bound, 'listening');
    onTestFinished(() => bound.close());
    const address = kind === 'TCP' ? { ...where, port: bound.address().port } : where;
    const stdio = ['ignore', 'pipe', 'inherit', bound._handle.fd];
    // Synchronous, so that this process accepts nobody meanwhile.
    const printed = execFileSync(process.execPath, program('inherit', JSON.stringify(address)), {
      stdio,
      timeout: 25_000,
    });
    expect(JSON.parse(printed)).toEqual([kind === 'TCP' ? address : {}, 'a']);
  });

  test('completes when Node closes its server, once the last connection is over', async () => {
    let address;
    const seen = observe(
      listen({
        port: 0,
        onListening: (given) => {
          address = given;
        },
      }).pipe(tap((c) => c.handle.server.close())),
    );
    await until(() => address);
    const client = await opened(connect(address));
    await until(() => seen.values.length === 1);
    client.write('a\n');
    expect([await seen.values[0].read(line()), seen.end]).toEqual(['a', undefined]);
    for (const c of [client, ...seen.values]) c.end();
    await until(() => seen.end);
    expect(seen.end).toBe('complete');
  });
});

describe('a socket file', () => {
  async function staleFile() {
    const [live, path] = ['live', 'stale'].map((name) => join(scratchFolder(), name));
    const { subscription } = await startServer({ path: live }, ignoreElements());
    linkSync(live, path);
    subscription.unsubscribe();
    return path;
  }

  test.each([0o600, 0o666])('has mode %d by the time it is announced', async (mode) => {
    const { address } = await startServer({ path: join(scratchFolder(), 's'), mode }, echo());
    expect(statSync(address.path).mode & 0o777).toBe(mode);
  });

  test('that nobody answers on is removed only with removeStale', async () => {
    const path = await staleFile();
    expect((await failure(collect(listen({ path })))).code).toBe('EADDRINUSE');
    await startServer({ path, removeStale: true }, echo());
    expect(await ask({ path })).toBe('a');
  });

  test('of a live server is not removed, nor is a file of another kind', async () => {
    const [path, file] = ['s', 'notes'].map((name) => join(scratchFolder(), name));
    await startServer({ path, removeStale: true }, echo());
    writeFileSync(file, 'mine');
    for (const taken of [path, file]) {
      expect((await failure(collect(listen({ path: taken, removeStale: true })))).code).toBe('EADDRINUSE');
    }
    expect([await ask({ path }), readFileSync(file, 'utf8')]).toEqual(['a', 'mine']);
  });

  test('goes to one of two servers that find it stale at once', async () => {
    const path = await staleFile();
    const starts = await Promise.allSettled([0, 1].map(() => startServer({ path, removeStale: true }, echo())));
    expect(starts.map(({ reason }) => reason?.code).sort()).toEqual(['EADDRINUSE', undefined]);
    expect(await ask({ path })).toBe('a');
  });

  test('stays if the server is unsubscribed first', async () => {
    const path = await staleFile();
    listen({ path, removeStale: true }).subscribe().unsubscribe();
    expect([(await failure(ask({ path }))).code, existsSync(path)]).toEqual(['ECONNREFUSED', true]);
  });

  test.each([connect, listen])('with a path that the system may cut is warned of (case %#)', (source) => {
    const path = join(scratchFolder(), 'é'.repeat(50));
    expect(warningsOf(() => source({ path }))).toEqual([expect.stringMatching(/is longer than 10\d bytes/)]);
    expect(warningsOf(() => source({ path: 'x'.repeat(103) }))).toEqual([]);
  });
});

test.each([
  [connect, { port: 1, localAddress: 'eth0' }, /localAddress must be an IP address/],
  [connect, { port: 1, localPort: 65_536 }, /localPort must be at most/],
  [connect, { port: 1, family: 5 }, /family must be one of/],
  [connect, { port: 1, lookup: 'dns' }, /lookup must be a function/],
  [connect, { port: 1, autoSelectFamily: 1 }, /autoSelectFamily must be/],
  [listen, { port: 0, backlog: -1 }, /backlog must be/],
  [listen, { port: 0, ipv6Only: 'yes' }, /ipv6Only must be/],
  [listen, { fd: '3' }, /fd must be/],
  [listen, { path: 's', mode: 660 }, /in octal/],
  [listen, { path: '\0s', mode: 0o600 }, /mode needs a file/],
  [listen, { path: 's', removeStale: 1 }, /removeStale must be/],
  [listen, { path: 's'.repeat(120), mode: 0o600 }, /would not find its file/],
])('a bad option throws at once (case %#)', (source, options, message) => {
  warningsOf(() => expect(() => source(options)).toThrow(message));
});

test.each([
  [connect, { path: 's', localPort: 1 }, 'localPort has no effect with a path'],
  [listen, { port: 0, mode: 'production' }, 'mode has no effect with a port'],
  [listen, { port: 0, fd: 3 }, 'fd has no effect with a port'],
])('an option that does not apply is warned of (case %#)', (source, options, message) => {
  expect(warningsOf(() => source(options))).toEqual([message]);
});
