import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chunk, decode, field, line, parser, text } from 'rxwire';
import { Redis } from '../dist/client.js';
import { resp } from '../dist/resp.js';
import { IoRedis, RedisParser } from '../peers/index.js';
import { startServer } from '../support.js';
import { respFloor } from './floors.js';
import { byPush, operator, readingWork } from './reading.js';

const bulk = (value) => `$${value.length}\r\n${value}\r\n`;
const REPLIES = [
  () => '+OK\r\n',
  (index) => `:${index}\r\n`,
  (index) => bulk(`value ${index}`.padEnd(48, '.')),
  () => '$-1\r\n',
  (index) => `*3\r\n${bulk('message')}${bulk('channel')}${bulk(`payload ${index}`)}`,
];

const header = line({ eol: '\r\n' });
const respParser = parser(function* () {
  const head = yield* field(header);
  if (head[0] === '+') return head.slice(1);
  const size = Number(head.slice(1));
  if (head[0] === ':') return size;
  if (size < 0) return null;
  if (head[0] === '$') return (yield* field(text(chunk(size + 2)))).slice(0, -2);
  const items = [];
  while (items.length < size) items.push(yield* field(respParser));
  return items;
});

const repliesWork = readingWork({
  name: 'RESP replies',
  units: 300_000,
  frame: (index) => REPLIES[index % REPLIES.length](index),
  readers: {
    rxwire: operator(() => decode(resp())),
    'as a `parser`': operator(() => decode(respParser)),
    floor: respFloor,
    'redis-parser': byPush((sink) => {
      const reader = new RedisParser({ returnReply: sink, returnError: sink });
      return { write: (bytes) => reader.execute(bytes) };
    }),
  },
  targets: [
    { against: ['redis-parser'], target: 1.3 },
    { against: ['redis-parser'], ours: 'as a `parser`', target: 0.5 },
  ],
});

const BATCHES = 40;
const keys = Array.from({ length: 500 }, (_, index) => `key:${index}`);
const valueFor = (key) => key.padEnd(32, '.');

async function startRedis() {
  const { address, stop } = await startServer();
  await once(stop(), 'close');
  const args = ['--bind', address.host, '--port', address.port, '--save', ''];
  const server = spawn('redis-server', args, { stdio: ['ignore', 'pipe', 'inherit'] });
  await new Promise((resolve, reject) => {
    server.on('error', (cause) => reject(new Error('This benchmark needs redis-server on the PATH', { cause })));
    server.on('exit', () => reject(new Error('redis-server did not start')));
    server.stdout.on('data', (said) => said.includes('Ready to accept') && resolve());
  });
  return { address, stop: () => server.kill() };
}

/** `batch()` sends a SET and a GET for each key without waiting, and gives all the replies. */
async function inBatches(batch, stop) {
  await batch();
  const run = async (sink) => {
    for (let count = 0; count < BATCHES; count++) for (const reply of await batch()) sink(reply);
  };
  return { run, stop };
}

const eachKey = (send) => keys.flatMap((key) => [send('set', key, valueFor(key)), send('get', key)]);

const commandsWork = {
  name: 'pipelined GET and SET on a real Redis',
  units: BATCHES * keys.length * 2,
  modes: ['TCP'],
  serve: startRedis,
  contestants: {
    rxwire({ address }) {
      const redis = new Redis(address);
      return inBatches(
        () => Promise.all(eachKey((...command) => redis.call(...command))),
        () => redis.close(),
      );
    },
    'ioredis pipeline'({ address }) {
      const redis = new IoRedis(address);
      const batch = async () =>
        (await redis.pipeline(eachKey((...command) => command)).exec()).map(([, reply]) => reply);
      return inBatches(batch, () => redis.disconnect());
    },
    'ioredis auto-pipelining'({ address }) {
      const redis = new IoRedis({ ...address, enableAutoPipelining: true });
      return inBatches(
        () => Promise.all(eachKey((name, ...args) => redis[name](...args))),
        () => redis.disconnect(),
      );
    },
  },
  targets: [{ against: ['ioredis pipeline', 'ioredis auto-pipelining'], target: 1 }],
};

export const redisWorks = [repliesWork, commandsWork];
