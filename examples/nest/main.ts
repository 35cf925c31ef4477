// A client for peers/service.ts: `npx tsx examples/nest/main.ts [port]`.

import { connectNest } from './client.js';

const nest = connectNest({ host: '127.0.0.1', port: Number(process.argv[2] ?? 3001) });

nest.emit('visited', '/café');
await nest.send('greet', '世界').forEach(console.log);
await nest.send('spell', 'né😀').forEach(console.log);
nest.close();
