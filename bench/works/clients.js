// Many small messages: on many connections at once, and over a WebSocket.

import { once } from 'node:events';
import { createConnection } from 'node:net';
import { webSocket } from 'rxjs/webSocket';
import { connectWebSocket, createClient, json, line, open, webSocketMessage } from 'rxwire';
import { connect } from 'rxwire/node';
import { WebSocket, WebSocketServer } from 'ws';
import { split2 } from '../peers/split2.js';
import { startServer } from '../support.js';

const CONNECTIONS = 100;
const TRIPS = 200;
const texts = Array.from({ length: TRIPS }, (_, index) => `${`message ${index}`.padEnd(31, '.')}\n`);

/** `dial(address)` gives `{ request(text), close() }`. Replies are gathered, as the connections finish in any order. */
const onManyConnections =
  (dial) =>
  async ({ address }) => {
    const clients = await Promise.all(Array.from({ length: CONNECTIONS }, () => dial(address)));
    async function talk({ request }) {
      const replies = [];
      for (const text of texts) replies.push(await request(text));
      return replies;
    }
    return {
      async run(sink) {
        for (const replies of await Promise.all(clients.map(talk))) for (const reply of replies) sink(reply);
      },
      stop: () => Promise.all(clients.map(({ close }) => close())),
    };
  };

const connectionsWork = {
  name: `${CONNECTIONS} connections, one request at a time on each`,
  units: CONNECTIONS * TRIPS,
  modes: ['TCP'],
  serve: () => startServer((socket) => socket.pipe(socket)),
  contestants: {
    rxwire: onManyConnections(async (address) => {
      const c = await open(connect(address));
      return { request: (text) => c.request(text, line()), close: () => c[Symbol.asyncDispose]() };
    }),
    'net and split2': onManyConnections(async (address) => {
      const socket = createConnection({ ...address, noDelay: true });
      const waiting = [];
      socket.pipe(split2()).on('data', (reply) => waiting.shift()(reply));
      await once(socket, 'connect');
      return {
        request: (text) => new Promise((resolve) => waiting.push(resolve) && socket.write(text)),
        close: () => once(socket.end(), 'close'),
      };
    }),
  },
  targets: [{ against: ['net and split2'], target: 1 }],
};

const MESSAGES = 50_000;
const ECHOES = 20_000;
const IN_FLIGHT = 100;
const quote = (id) => ({ id, symbol: `S${id % 97}`, price: id / 8, open: id % 3 === 0 });

/** Answers `"feed"` with a run of quotes, and anything else with itself. */
async function startWebSocketServer() {
  const feed = Array.from({ length: MESSAGES }, (_, id) => JSON.stringify(quote(id)));
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  server.on('connection', (socket, { socket: tcp }) =>
    socket.on('message', (message) => {
      // Full TCP segments, so that the client's time does not turn on how often the two processes take turns.
      tcp.cork();
      process.nextTick(() => tcp.uncork());
      for (const reply of `${message}` === '"feed"' ? feed : [`${message}`]) socket.send(reply);
    }),
  );
  await once(server, 'listening');
  return { address: `ws://127.0.0.1:${server.address().port}`, stop: () => server.close() };
}

const webSocketClients = {
  rxwire(url) {
    const codec = json(webSocketMessage());
    const { pushes, send, close } = createClient(connectWebSocket(url, { messages: true, WebSocket }), { codec });
    return { messages: pushes, send, close };
  },
  'rxjs/webSocket'(url) {
    const subject = webSocket({ url, WebSocketCtor: WebSocket });
    return { messages: subject, send: (message) => subject.next(message), close: () => subject.complete() };
  },
};

/** `start(send)` begins the exchange, and `answer(send, count)` hears how many messages have come. */
function webSocketWork(name, units, start, answer) {
  const toContestant =
    (dial) =>
    ({ address }) => {
      const { messages, send, close } = dial(address);
      const run = (sink) =>
        new Promise((resolve, error) => {
          let count = 0;
          const next = (message) => {
            sink(message);
            if (++count === units) resolve();
            else answer?.(send, count);
          };
          messages.subscribe({ next, error });
          start(send);
        });
      return { run, stop: close };
    };
  return {
    name: `\`createClient\` over WebSocket, small JSON messages ${name}`,
    units,
    modes: ['TCP'],
    serve: startWebSocketServer,
    contestants: Object.fromEntries(Object.entries(webSocketClients).map(([key, dial]) => [key, toContestant(dial)])),
    targets: [{ against: ['rxjs/webSocket'], target: 1 }],
  };
}

export const clientWorks = [
  connectionsWork,
  webSocketWork('in', MESSAGES, (send) => send('feed')),
  webSocketWork(
    'out and back',
    ECHOES,
    (send) => {
      for (let id = 0; id < IN_FLIGHT; id++) send(quote(id));
    },
    (send, count) => count + IN_FLIGHT <= ECHOES && send(quote(count + IN_FLIGHT - 1)),
  ),
];
