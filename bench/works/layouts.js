// Layouts of real protocols, against parsers that were written by hand for each.

import { EventEmitter } from 'node:events';
import { packet } from '../dist/mqtt-protocol.js';
import { reply } from '../dist/postgres-protocol.js';
import { RedisParser } from '../peers/index.js';
import { mqttPacket, pgProtocol } from '../peers/layouts.js';
import { recordWorks } from './layouts-record.js';
import { decoding, encoding, reporting, resp, writingWork } from './layouts-support.js';
import { postgresWork } from './postgres.js';
import { byPush, readingWork } from './reading.js';

const columnsOf = (index) => [
  `${index}`,
  index % 10 === 0 ? `Zoë ${index % 977}` : `user ${index % 977}`,
  `user-${index}@example.com`,
  `${index / 8}`,
  index % 3 === 0 ? 't' : 'f',
  index % 4 === 0 ? null : '2024-05-17 09:30:00+00',
];

const rowsWork = readingWork({
  name: 'layout: PostgreSQL rows',
  units: 100_000,
  frame: (index) => reply.encode({ type: 'row', values: columnsOf(index) }),
  readers: {
    rxwire: reporting(decoding(reply), ({ values }, sink) => sink(values)),
    'pg-protocol': byPush((sink) => {
      const input = new EventEmitter();
      pgProtocol().parse(input, ({ fields }) => sink(fields));
      return { write: (chunk) => input.emit('data', chunk) };
    }),
  },
  targets: [{ against: ['pg-protocol'], target: 1.2 }],
});

/** Every second one has QoS 1, and so an id. */
function publishOf(index, kindKey, idKey) {
  const [topic, payload] = [`sensors/room-${index % 97}/temperature`, Buffer.from(`${index} `.padEnd(64, '.'))];
  const publish = { [kindKey]: 'publish', dup: false, qos: index % 2, retain: index % 5 === 0, topic, payload };
  if (publish.qos > 0) publish[idKey] = 1 + (index % 65_535);
  return publish;
}

function reportPublish({ dup, qos, retain, topic, payload }, id, sink) {
  sink(16 * (id ?? 0) + 8 * dup + 2 * qos + retain);
  sink(topic);
  sink(payload);
}

const publishReadWork = readingWork({
  name: 'layout: MQTT publish, read',
  units: 100_000,
  frame: (index) => packet.encode(publishOf(index, 'type', 'id')),
  readers: {
    rxwire: reporting(decoding(packet), (each, sink) => reportPublish(each, each.id, sink)),
    'mqtt-packet': byPush((sink) => {
      const parser = mqttPacket().parser();
      parser.on('packet', (each) => reportPublish(each, each.messageId, sink));
      return { write: (chunk) => parser.parse(chunk) };
    }),
  },
  targets: [{ against: ['mqtt-packet'], target: 4 }],
});

const publishWriteWork = writingWork({
  name: 'layout: MQTT publish, written',
  units: 100_000,
  value: (index, name) => (name === 'rxwire' ? publishOf(index, 'type', 'id') : publishOf(index, 'cmd', 'messageId')),
  writers: { rxwire: encoding(packet), 'mqtt-packet': () => mqttPacket().generate },
  targets: [{ against: ['mqtt-packet'], target: 2 }],
});

/** The same replies as in the race of the Redis example. */
const REPLIES = [
  () => 'OK',
  (index) => index,
  (index) => `value ${index}`.padEnd(48, '.'),
  () => null,
  (index) => ['message', 'channel', `payload ${index}`],
];

const respWork = readingWork({
  name: 'layout: RESP replies',
  units: 300_000,
  frame: (index) => resp.encode(REPLIES[index % REPLIES.length](index)),
  readers: {
    rxwire: decoding(resp),
    'redis-parser': byPush((sink) => {
      const reader = new RedisParser({ returnReply: sink, returnError: sink });
      return { write: (bytes) => reader.execute(bytes) };
    }),
  },
  targets: [{ against: ['redis-parser'], target: 1 }],
});

export const layoutWorks = [...recordWorks, rowsWork, publishReadWork, publishWriteWork, respWork, postgresWork];
