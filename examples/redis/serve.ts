// Runs the server in server.ts until it is stopped: `npx tsx examples/redis/serve.ts [port]`.

import { serve } from 'rxwire';
import { listen } from 'rxwire/node';
import { answer, type Store } from './server.js';

const store: Store = new Map();

listen({
  port: Number(process.argv[2] ?? 6380),
  maxConnections: 1000,
  onListening: ({ port }) => console.log(`Listening on port ${port}\nTry: redis-cli -p ${port} PING`),
})
  .pipe(serve((c) => answer(c, store)))
  .subscribe();
