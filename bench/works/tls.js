// TLS 1.3 with Node's default cipher. Both sides of each race get the same options, and the peer is plain node:tls.

import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createSecureContext, createServer, connect as nodeConnect } from 'node:tls';
import { lastValueFrom, tap } from 'rxjs';
import { line, open, serve } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { startServer } from '../support.js';

const BLOCK_BYTES = 16_384;
const BLOCKS = 4096;
const HANDSHAKES = 100;
const GREETING = 'hello\n';
const LAYER = 'as a layer';

const makeBlocks = () => Array.from({ length: 64 }, (_, index) => Buffer.alloc(BLOCK_BYTES, `block ${index} `));
const clientOptions = ({ ca }) => ({ secureContext: createSecureContext({ ca }) });

async function makeCredentials() {
  const { tsImport } = await import('tsx/esm/api');
  const { makeAuthority } = await tsImport('../../test/support/certificates.ts', import.meta.url);
  const { ca, issue } = makeAuthority();
  return { ca, ...issue() };
}

async function listenSecurely({ key, cert }, onSocket) {
  const server = createServer({ key, cert, noDelay: true, allowHalfOpen: true }, onSocket);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port, stop: () => server.close() };
}

async function startPeer(onSocket) {
  const credentials = await makeCredentials();
  const { port, stop } = await listenSecurely(credentials, onSocket);
  return { address: { port, ca: credentials.ca }, stop };
}

async function dial(port, options) {
  const socket = nodeConnect({ host: '127.0.0.1', port, ...options }).setNoDelay();
  await once(socket, 'secureConnect');
  return socket;
}

async function firstLine(socket) {
  const [bytes] = await once(socket, 'data');
  return bytes.toString().trim();
}

/** `ours(permanent)` and `theirs` are contestants. */
function tlsWork({ name, units, serve, ours, theirs }) {
  return {
    name,
    units,
    serve,
    modes: ['TCP'],
    contestants: { rxwire: ours(true), [LAYER]: ours(false), 'node:tls': theirs },
    targets: [
      { against: ['node:tls'], target: 0.9 },
      { against: ['node:tls'], ours: LAYER },
    ],
  };
}

const connection$ = (address, permanent) =>
  connect({ host: '127.0.0.1', port: address.port, tls: { ...clientOptions(address), permanent } });

let hashedOnce = false;

/** A hash costs more than the decryption, so only the first run, which is checked and not timed, makes one. */
function tally() {
  const hash = hashedOnce ? undefined : createHash('sha1');
  let size = 0;
  hashedOnce = true;
  return {
    add(chunk) {
      size += chunk.length;
      hash?.update(chunk);
    },
    result() {
      if (size !== BLOCKS * BLOCK_BYTES) throw new Error(`Only ${size} bytes came`);
      return `${hash?.digest('hex')}`;
    },
  };
}

const inWork = tlsWork({
  name: 'TLS in, 16 KiB',
  units: BLOCKS,
  serve() {
    const blocks = makeBlocks();
    const data = Buffer.concat(Array.from({ length: BLOCKS }, (_, index) => blocks[index % blocks.length]));
    return startPeer((socket) => socket.once('data', () => socket.end(data)));
  },
  ours:
    (permanent) =>
    async ({ address }) => {
      const c = await open(connection$(address, permanent));
      const { add, result } = tally();
      async function run(sink) {
        c.write(GREETING);
        await lastValueFrom(c.pipe(tap(add)));
        sink(result());
      }
      return { run, stop: () => c.close() };
    },
  async theirs({ address }) {
    const socket = await dial(address.port, clientOptions(address));
    const { add, result } = tally();
    async function run(sink) {
      socket.write(GREETING);
      await once(socket.on('data', add), 'end');
      sink(result());
    }
    return { run };
  },
});

const outWork = tlsWork({
  name: 'TLS out, 16 KiB',
  units: BLOCKS,
  serve: () =>
    startPeer((socket) => {
      const hash = createHash('sha1');
      socket.on('data', (chunk) => hash.update(chunk)).on('end', () => socket.end(`${hash.digest('hex')}\n`));
    }),
  ours:
    (permanent) =>
    async ({ address }) => {
      const c = await open(connection$(address, permanent));
      const blocks = makeBlocks();
      async function run(sink) {
        for (let index = 0; index < BLOCKS; index++) if (!c.write(blocks[index % blocks.length])) await c.drained();
        c.end();
        sink(await c.read(line()));
      }
      return { run, stop: () => c.close() };
    },
  async theirs({ address }) {
    const socket = await dial(address.port, clientOptions(address));
    const blocks = makeBlocks();
    async function run(sink) {
      for (let index = 0; index < BLOCKS; index++) {
        if (!socket.write(blocks[index % blocks.length])) await once(socket, 'drain');
      }
      sink(await firstLine(socket.end()));
    }
    return { run };
  },
});

const greet = (socket) => socket.resume().end(GREETING);

/** One connection after another: a full handshake, the server's greeting, and a graceful close. */
async function visit(port, options, hear) {
  for (let count = 0; count < HANDSHAKES; count++) {
    const socket = await dial(port, options);
    const closed = once(socket, 'close');
    hear(await firstLine(socket));
    await closed;
  }
}

const clientWork = tlsWork({
  name: 'TLS handshakes of a client',
  units: HANDSHAKES,
  serve: () => startPeer(greet),
  ours:
    (permanent) =>
    ({ address }) => {
      const source = connection$(address, permanent);
      async function run(sink) {
        for (let count = 0; count < HANDSHAKES; count++) {
          const c = await open(source);
          sink(await c.read(line()));
          await c[Symbol.asyncDispose]();
        }
      }
      return { run };
    },
  theirs({ address }) {
    const options = clientOptions(address);
    return { run: (sink) => visit(address.port, options, sink) };
  },
});

/** The peer is told a port, visits it, and answers with all that it heard there. */
async function startVisitor() {
  const credentials = await makeCredentials();
  const options = clientOptions(credentials);
  const { address, stop } = await startServer(async (orders) => {
    const heard = [];
    await visit(Number(await firstLine(orders)), options, (greeting) => heard.push(greeting));
    orders.end(`${heard}\n`);
  });
  return { address: { visitor: address, credentials }, stop };
}

async function awaitVisits({ visitor }, { port, stop }) {
  const orders = await open(connect(visitor));
  return {
    run: async (sink) => sink(await orders.request(`${port}\n`, line())),
    stop: () => Promise.all([stop(), orders.close()]),
  };
}

const serverWork = tlsWork({
  name: 'TLS handshakes of a server',
  units: HANDSHAKES,
  serve: startVisitor,
  ours:
    (permanent) =>
    async ({ address }) => {
      const { key, cert } = address.credentials;
      let serving;
      const { port } = await new Promise((onListening) => {
        serving = listen({ port: 0, tls: { key, cert, permanent }, onListening })
          .pipe(serve(async (c) => c.write(GREETING)))
          .subscribe();
      });
      return awaitVisits(address, { port, stop: () => serving.unsubscribe() });
    },
  theirs: async ({ address }) => awaitVisits(address, await listenSecurely(address.credentials, greet)),
});

export const tlsWorks = [inWork, outWork, clientWork, serverWork];
