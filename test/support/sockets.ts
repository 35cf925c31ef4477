import { once } from 'node:events';
import { createServer } from 'node:net';
import { map } from 'rxjs';
import { encode, line, lines, open, writeTo } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { onTestFinished } from 'vitest';

/** Runs `listen(options).pipe(...operators)` on a free loopback port until the test ends. */
export function startServer(options, ...operators) {
  return new Promise((resolve, reject) => {
    const onListening = (address) => resolve({ address, subscription });
    const subscription = listen({ ...(options.path ? {} : { port: 0 }), ...options, onListening })
      .pipe(...operators)
      .subscribe({ error: reject });
    onTestFinished(() => subscription.unsubscribe());
  });
}

/** A session that answers each line in upper case. */
export const shout = (c) =>
  c.pipe(
    lines(),
    map((text) => text.toUpperCase()),
    encode(line()),
    writeTo(c),
  );

/** A connection `c` whose other end, `peer`, is a plain half-open Node socket. Both are destroyed with the test. */
export async function socketPair(options = {}) {
  const server = createServer({ allowHalfOpen: true }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const [c, [peer]] = await Promise.all([
    open(connect({ host: '127.0.0.1', port: server.address().port, ...options })),
    once(server, 'connection'),
  ]);
  server.close();
  peer.on('error', () => {});
  onTestFinished(() => {
    c.destroy();
    peer.destroy();
  });
  return { c, peer };
}

/** Everything that a Node stream gives until its end, as one character a byte. The stream stays open. */
export async function readAll(stream) {
  const chunks = [];
  stream.on('data', (chunk) => chunks.push(chunk)).resume();
  await once(stream, 'end');
  return Buffer.concat(chunks).toString('latin1');
}

/** Gives the event loop turns until `condition` holds. */
export async function until(condition) {
  while (!condition()) await new Promise(setImmediate);
}
