// The server under test, in a process of its own: it echoes netstrings. It answers each message with its state.

import { finalize } from 'rxjs';
import { encode, netstring, netstrings, serve, writeTo } from 'rxwire';
import { listen } from 'rxwire/node';

/** Far above the longest pause of a good client. */
const PATIENCE_MS = 20_000;
const state = { open: 0, served: 0, errors: {} };

function echo(c) {
  state.open++;
  state.served++;
  c.closed.pipe(finalize(() => state.open--)).subscribe({ error() {} });
  return c.pipe(netstrings({ maxBytes: 65_536 }), encode(netstring()), writeTo(c));
}

function onError(error) {
  const code = error.code ?? String(error);
  state.errors[code] = (state.errors[code] ?? 0) + 1;
}

listen({ port: 0, readTimeout: PATIENCE_MS, writeTimeout: PATIENCE_MS, onListening: (at) => process.send(at) })
  .pipe(serve(echo, { onError }))
  .subscribe();

process.on('disconnect', () => process.exit());
process.on('message', () => {
  // Twice, because dead ArrayBuffers are freed only after the collection that finds them.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  process.send({ ...state, mib: (heapUsed + arrayBuffers) / 2 ** 20 });
});
