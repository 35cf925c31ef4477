import { once } from 'node:events';
import { connectWebSocket, open } from 'rxwire';
import { onTestFinished } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';

/** A `ws` server on a free loopback port, until the test ends. */
export async function webSocketServer(options = {}) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0, ...options });
  await once(server, 'listening');
  onTestFinished(() => {
    for (const client of server.clients) client.terminate();
    server.close();
  });
  return { server, url: `ws://127.0.0.1:${server.address().port}` };
}

/** A connection `c` and its other end, `peer`. `received` fills with the peer's messages: strings or bytes. */
export async function webSocketPair(options = {}, serverOptions = {}) {
  const { server, url } = await webSocketServer(serverOptions);
  const [c, [peer]] = await Promise.all([
    open(connectWebSocket(url, { WebSocket, ...options })),
    once(server, 'connection'),
  ]);
  const received = [];
  peer.on('message', (data, binary) => received.push(binary ? new Uint8Array(data) : String(data)));
  const peerClosed = new Promise((resolve) => peer.on('close', (code, reason) => resolve([code, String(reason)])));
  onTestFinished(() => c.destroy());
  return { c, peer, received, peerClosed };
}
