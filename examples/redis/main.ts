// A tour of the client. Start `redis-server --port 6390 --save ''`, then `npx tsx examples/redis/main.ts [port]`.

import { iterate } from 'rxwire';
import { Redis, subscribe } from './client.js';

const address = { host: '127.0.0.1', port: Number(process.argv[2] ?? 6390) };
const redis = new Redis(address);
const [list, raw, channel] = ['list', 'raw', 'news'].map((name) => `rxwire-example:${name}`);

try {
  // All three are sent before the first reply comes.
  console.log('Pipelined:', await Promise.all(['a', 'b', 'c'].map((item) => redis.call('RPUSH', list, item))));
  console.log('An array:', await redis.call('LRANGE', list, 0, -1));
  console.log('An error:', await redis.call('INCR', list).catch(String));

  await redis.call('SET', raw, Uint8Array.of(0, 255, 13, 10));
  const value = await redis.callForBytes('GET', raw);
  if (value instanceof Uint8Array) console.log('Bytes:', Buffer.from(value).toString('hex'));

  for await (const event of iterate(subscribe(address, channel))) {
    if (event.type === 'message') {
      console.log('Published:', event.message);
      break;
    }
    await redis.call('PUBLISH', channel, 'hello');
  }
  await redis.call('DEL', list, raw);
} finally {
  redis.close();
}
