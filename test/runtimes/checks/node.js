// What must work wherever `rxwire/node` does.

import { createReadStream, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { concat, defer, firstValueFrom, ignoreElements, merge, of, ReplaySubject } from 'rxjs';
import { fromIterable, line, lines, open, serve, session, writeTo } from 'rxwire';
import { connect, fromFile, fromReadable, listen, spawn, startTls, tlsInfo, toWritable } from 'rxwire/node';
import { collect, failure, same } from './assert.js';

const BLOCK = new Uint8Array(50_000).fill(120);
const upload = (c) => fromIterable(Array(60).fill(BLOCK)).pipe(writeTo(c, { end: true }));
const sizeOf = async (source$) => (await collect(source$)).reduce((sum, bytes) => sum + bytes.length, 0);
const echo = (c) => c.pipe(writeTo(c));

/** Runs `use(address)` against a server on loopback. */
async function withServer(options, handler, use) {
  const listening = new ReplaySubject();
  const server = listen({ host: '127.0.0.1', port: 0, ...options, onListening: (address) => listening.next(address) })
    .pipe(serve(handler))
    .subscribe({ error: (error) => listening.error(error) });
  try {
    await use(await firstValueFrom(listening));
  } finally {
    server.unsubscribe();
  }
}

/** The checks of one kind of socket. `optionsFor(given)` gives the options of its `server` and its `client`. */
function socketChecks(kind, optionsFor) {
  const check = (handler, use) => (given) => {
    const { server, client } = optionsFor(given);
    return withServer(server, handler, (address) => use(connect({ ...address, ...client })));
  };
  return {
    [`${kind} answers a request, and closes cleanly`]: check(echo, async (dial) => {
      const c = await open(dial);
      same(await c.request('ping\n', line()), 'ping');
      same(tlsInfo(c)?.authorized, kind === 'TCP' ? undefined : true);
      c.close();
      await c.closed;
    }),
    [`${kind} carries 3 MB each way at once`]: check(echo, async (dial) => {
      // Deno's own TLS sockets lose an end that comes while they are paused, as docs/runtimes.md says.
      const losesEnd = kind === 'Permanent TLS' && globalThis.Deno?.version.deno === '2.9.6';
      const reply = (c) => (losesEnd ? c.stream(3_000_000) : c);
      same(await sizeOf(dial.pipe(session((c) => merge(upload(c), reply(c))))), 3_000_000);
    }),
    [`${kind} carries 3 MB after the half-close of the client`]: check(
      (c) => concat(c.pipe(ignoreElements()), upload(c)),
      async (dial) => {
        same(await sizeOf(dial.pipe(session((c) => merge(of('go').pipe(writeTo(c, { end: true })), c)))), 3_000_000);
      },
    ),
  };
}

function tlsChecks(kind, more) {
  const server = ({ key, cert }) => ({ tls: { key, cert, ...more } });
  return {
    ...socketChecks(kind, (given) => ({ server: server(given), client: { tls: { ca: given.ca, ...more } } })),
    [`${kind} refuses a server that it cannot verify`]: (given) =>
      withServer(server(given), echo, async (address) => {
        const { code } = await failure(open(connect({ ...address, tls: { ...more } })));
        same([code, /VERIFY|ISSUER/.test(code)], [code, true]);
      }),
  };
}

export const node = {
  ...socketChecks('TCP', () => ({})),
  ...tlsChecks('TLS', {}),
  ...tlsChecks('Permanent TLS', { permanent: true }),

  'startTls upgrades both ends': ({ ca, key, cert }) => {
    const upgraded = (c) =>
      concat(
        startTls(c, { isServer: true, key, cert }).pipe(ignoreElements()),
        defer(() => echo(c)),
      );
    return withServer({}, upgraded, async (address) => {
      const c = await open(connect(address));
      await startTls(c, { ca });
      same(await c.request('ping\n', line()), 'ping');
      c.destroy();
    });
  },

  async 'spawn talks to a child, and tells how it ended'() {
    const child = await open(spawn('sh', ['-c', 'echo started >&2; cat; exit 3']));
    same(await child.request('ping\n', line()), 'ping');
    same(await sizeOf(merge(upload(child), child)), 3_000_000);
    same([await child.exit, await collect(child.stderr.pipe(lines()))], [{ code: 3, signal: null }, ['started']]);
  },

  async 'spawn ends a child, and what that has started'() {
    const child = await open(spawn('sh', ['-c', 'sleep 60 & echo ready; wait'], { killGroup: true }));
    await child.read(line());
    const stderr = collect(child.stderr);
    child.destroy();
    same([await child.exit, await stderr], [{ code: null, signal: 'SIGTERM' }, []]);
  },

  async 'spawn fails for a missing program'() {
    same((await failure(open(spawn('./missing')))).code, 'ENOENT');
  },

  async 'files and streams are read and written'() {
    const { length } = readFileSync('package-lock.json');
    const through = new PassThrough();
    const copied = fromFile(pathToFileURL('package-lock.json')).pipe(toWritable(through));
    same(await sizeOf(merge(copied, fromReadable(through))), length);
    same((await failure(collect(fromReadable(createReadStream('missing'))))).code, 'ENOENT');
  },
};
