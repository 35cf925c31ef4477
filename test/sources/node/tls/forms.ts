// One server and one client, each made by Node and in each of rxwire's ways, behind the same interface.
import { once } from 'node:events';
import { createServer, connect as nodeConnect } from 'node:tls';
import { line, open, serve } from 'rxwire';
import { connect, listen, startTls, tlsInfo } from 'rxwire/node';
import { onTestFinished } from 'vitest';
import { fakeConnection } from '../../../support/fake-transport.js';

/** What a handshake agreed on, as one end sees it. */
function agreed(socket, authorized) {
  return {
    authorized,
    peer: socket.getPeerCertificate().subject?.CN,
    version: socket.getProtocol(),
    cipher: socket.getCipher().name,
    exchange: socket.getEphemeralKeyInfo()?.name ?? socket.getEphemeralKeyInfo()?.size,
    alpn: socket.alpnProtocol || undefined,
    resumed: socket.isSessionReused(),
  };
}

const viewOf = (socket) => `${JSON.stringify({ ...agreed(socket, socket.authorized), sni: socket.servername })}\n`;

function listenWith(options, prepare) {
  const { promise, resolve } = deferred();
  const greet = async (c) => {
    if (prepare) await prepare(c);
    c.write(viewOf(tlsInfo(c).socket));
  };
  const subscription = listen({ port: 0, ...options, onListening: ({ port }) => resolve(port) })
    .pipe(serve(greet, { onError() {} }))
    .subscribe();
  onTestFinished(() => subscription.unsubscribe());
  return promise;
}

function deferred() {
  let resolve;
  const promise = new Promise((given) => {
    resolve = given;
  });
  return { promise, resolve };
}

/** Each throws at once, or gives a promise of the port of a server that sends each client its own view, and ends. */
export const servers = {
  node(tls) {
    const server = createServer(tls, (socket) => socket.on('error', () => {}).end(viewOf(socket)));
    onTestFinished(() => server.close());
    return once(server.listen(0, '127.0.0.1'), 'listening').then(() => server.address().port);
  },
  listen: (tls) => listenWith({ tls }),
  permanent: (tls) => listenWith({ tls: { ...tls, permanent: true } }),
  startTls(tls) {
    const options = { ...tls, isServer: true };
    startTls(fakeConnection().c, options);
    return listenWith({}, (c) => startTls(c, options));
  },
};

async function hear(opening, prepare = () => {}) {
  const c = await opening;
  onTestFinished(() => c.destroy());
  await prepare(c);
  const { socket, authorized } = tlsInfo(c);
  return { client: agreed(socket, authorized), server: JSON.parse(await c.read(line())) };
}

const dial = (port, tls) => open(connect({ host: 'localhost', port, tls }));

/** Each throws at once, or gives a promise of both views. Node's also gives the session to resume. */
export const clients = {
  node(port, tls, onSession = () => {}) {
    const socket = nodeConnect({ host: 'localhost', servername: 'localhost', port, ...tls }).on('session', onSession);
    onTestFinished(() => socket.destroy());
    return new Promise((resolve, reject) => {
      socket.on('error', reject).on('close', () => reject(new Error('No greeting')));
      socket.once('data', (text) => resolve({ client: agreed(socket, socket.authorized), server: JSON.parse(text) }));
    });
  },
  connect: (port, tls) => hear(dial(port, tls)),
  permanent: (port, tls) => hear(dial(port, { ...tls, permanent: true })),
  startTls(port, tls) {
    startTls(fakeConnection().c, { host: 'localhost', ...tls });
    return hear(dial(port), (c) => startTls(c, tls));
  },
};
