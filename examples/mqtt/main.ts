// A tour of the client. Start `mosquitto -p 1890`, then `npx tsx examples/mqtt/main.ts [port]`.

import { map, take } from 'rxjs';
import { connectMqtt } from './client.js';

const broker = connectMqtt({ host: '127.0.0.1', port: Number(process.argv[2] ?? 1890) });

const heard = broker
  .topic('rxwire-example/+/celsius')
  .pipe(
    map(({ topic, payload }) => `${topic}: ${Buffer.from(payload)}`),
    take(2),
  )
  .forEach(console.log);

await broker.publish('rxwire-example/kitchen/celsius', '21.5');
await broker.publish('rxwire-example/kitchen/humidity', '40');
await broker.publish('rxwire-example/cellar/celsius', '12');
await heard;
broker.close();
