import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createConnection } from 'node:net';
import { line, open } from 'rxwire';
import { connect } from 'rxwire/node';
import { startServer } from '../support.js';

const BURSTS = 150;
const TRIPS = 8000;
const texts = Array.from({ length: 1000 }, (_, index) => `${`message ${index}`.padEnd(31, '.')}\n`);

async function openSocket(address) {
  const socket = createConnection({ ...address, noDelay: true });
  await once(socket, 'connect');
  return socket;
}

/** Answers, once the client has ended, with the hash of all it sent. */
function hashInput(socket) {
  const hash = createHash('md5');
  socket.on('data', (chunk) => hash.update(chunk)).on('end', () => socket.end(`${hash.digest('hex')}\n`));
}

/** `burst(socket, done)` writes one burst, and calls `done` when it has gone out. */
const onSocket =
  (burst) =>
  async ({ address }) => {
    const socket = await openSocket(address);
    return {
      async run(sink) {
        for (let count = 0; count < BURSTS; count++) await new Promise((done) => burst(socket, done));
        const [hash] = await once(socket.end(), 'data');
        sink(hash.toString().trim());
      },
    };
  };

function burstWork(kind, messages, join) {
  const writeEach = (socket, done) => {
    for (let index = 0; index < messages.length - 1; index++) socket.write(messages[index]);
    socket.write(messages.at(-1), done);
  };
  return {
    name: `bursts of 1,000 writes of 32 B ${kind}`,
    units: BURSTS * messages.length,
    modes: ['TCP'],
    serve: () => startServer(hashInput),
    contestants: {
      async rxwire({ address }) {
        const c = await open(connect(address));
        return {
          async run(sink) {
            for (let count = 0; count < BURSTS; count++) {
              for (const message of messages) c.write(message);
              await c.drained();
            }
            c.end();
            sink(await c.read(line()));
          },
        };
      },
      floor: onSocket((socket, done) => socket.write(join(messages), done)),
      'socket.write each': onSocket(writeEach),
      corked: onSocket((socket, done) => {
        socket.cork();
        writeEach(socket, done);
        socket.uncork();
      }),
    },
    targets: [
      { against: ['socket.write each'], target: 15 },
      { against: ['corked'], target: 1.4 },
    ],
  };
}

const roundTrips = (request) => async (sink) => {
  for (let count = 0; count < TRIPS; count++) sink(await request(texts[count % texts.length]));
};

const roundTripWork = {
  name: 'one request at a time',
  units: TRIPS,
  modes: ['TCP'],
  serve: () => startServer((socket) => socket.pipe(socket)),
  contestants: {
    async rxwire({ address }) {
      const c = await open(connect(address));
      return { run: roundTrips((text) => c.request(text, line())), stop: () => c.close() };
    },
    async 'hand-written net'({ address }) {
      const socket = await openSocket(address);
      const waiting = [];
      let rest = '';
      socket.setEncoding('utf8').on('data', (text) => {
        rest += text;
        for (let end = rest.indexOf('\n'); end >= 0; end = rest.indexOf('\n')) {
          waiting.shift()(rest.slice(0, end));
          rest = rest.slice(end + 1);
        }
      });
      const request = (text) => new Promise((resolve) => waiting.push(resolve) && socket.write(text));
      return { run: roundTrips(request), stop: () => socket.end() };
    },
  },
  // At most 1.15 times its time.
  targets: [{ against: ['hand-written net'], target: 1 / 1.15 }],
};

export const writeWorks = [
  burstWork('strings', texts, (parts) => parts.join('')),
  burstWork(
    'buffers',
    texts.map((text) => Buffer.from(text)),
    Buffer.concat,
  ),
  roundTripWork,
];
