// A server for peers/caller.ts: `npx tsx examples/nest/serve.ts [port]`.

import { interval, map, take } from 'rxjs';
import { serve } from 'rxwire';
import { listen } from 'rxwire/node';
import { answerNest, type Handlers } from './server.js';

const handlers: Handlers = {
  greet: async (name: string) => `Grüß dich, ${name} 👋`,
  spell(word: string) {
    const letters = [...word];
    return interval(10).pipe(
      take(letters.length),
      map((index) => letters[index]),
    );
  },
  visited: async (page: string) => console.log(`Visited ${page}`),
};

const port = Number(process.argv[2] ?? 3001);
listen({ host: '127.0.0.1', port, onListening: (address) => console.log(`Listening on port ${address.port}`) })
  .pipe(serve((c) => answerNest(c, handlers)))
  .subscribe();
