// One chat process: `npx tsx examples/chat/main.ts [port] [redis port]`. Start several on different ports, with one
// `redis-server --port 6390 --save ''`, and clients of any of them meet in the same rooms.

import { filter, first, map, mergeMap, share } from 'rxjs';
import { serve } from 'rxwire';
import { listen } from 'rxwire/node';
import { Redis, subscribe } from '../redis/client.js';
import { type Bus, chat } from './chat.js';

const CHANNEL = 'rxwire-example:chat';
const port = Number(process.argv[2] ?? 7001);
const redisAddress = { host: '127.0.0.1', port: Number(process.argv[3] ?? 6390) };

const redis = new Redis(redisAddress);
// One subscription for the life of the process, whoever comes and goes.
const events = subscribe(redisAddress, CHANNEL).pipe(share({ resetOnRefCountZero: false }));
const bus: Bus = {
  publish: (message) => redis.call('PUBLISH', CHANNEL, message),
  messages: events.pipe(
    filter((event) => event.type === 'message'),
    map((event) => event.message),
  ),
};

const clients = listen({
  port,
  maxConnections: 1000,
  readTimeout: 3_600_000,
  linger: 1000,
  onListening: (at) => console.log(`Listening on port ${at.port}\nTry: nc ${at.host} ${at.port}`),
});

console.log(`Waiting for Redis at ${redisAddress.host}:${redisAddress.port}`);
events
  .pipe(
    first(), // Let clients in only once this process hears the channel.
    mergeMap(() => clients),
    serve((c) => chat(c, bus), { onError: (error) => console.log(`Dropped a client: ${error}`) }),
  )
  .subscribe();
