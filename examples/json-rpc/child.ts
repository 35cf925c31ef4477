// The program that main.ts starts. It serves three methods on its stdin and stdout, until its stdin ends.

import { map, of, tap, timer } from 'rxjs';
import { session } from 'rxwire';
import { stdio } from 'rxwire/node';
import { message, RpcError } from './protocol.js';
import { jsonRpcServer } from './server.js';

function numbers(params: unknown): number[] {
  if (Array.isArray(params) && params.length > 0 && params.every(Number.isFinite)) return params;
  throw new RpcError(-32602, 'Expected an array of numbers');
}

stdio()
  .pipe(
    session((c) => {
      const log = (text: string): void => void c.write(message, { method: 'log', params: { text } });
      return jsonRpcServer(c, {
        add: (params) => of(numbers(params).reduce((sum, term) => sum + term)),
        sleep: (params) =>
          timer(Math.min(numbers(params)[0], 60_000)).pipe(
            tap({ unsubscribe: () => log('sleep was cancelled') }),
            map(() => 'awake'),
          ),
        greet: async (params) => log(`Hello, ${(params as { name?: unknown }).name}`),
      });
    }),
  )
  .subscribe({
    error(error) {
      console.error(String(error)); // Never to stdout, which carries the protocol.
      process.exitCode = 1;
    },
  });
