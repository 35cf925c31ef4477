// A client made of NestJS alone: `npm run caller -- [port]`.

import 'reflect-metadata';
import { ClientProxyFactory, Transport } from '@nestjs/microservices';

const options = { host: '127.0.0.1', port: Number(process.argv[2] ?? 3001) };
const proxy = ClientProxyFactory.create({ transport: Transport.TCP, options });

proxy.emit('visited', '/café');
await proxy.send('greet', '世界').forEach(console.log);
await proxy.send('spell', 'né😀').forEach(console.log);
proxy.close();
