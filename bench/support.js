import { once } from 'node:events';
import { createServer } from 'node:net';

export const MIB = 2 ** 20;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The CPU time of `work` in milliseconds, over all threads of this process. */
export async function cpuTime(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Each chunk has memory of its own, as one from a socket does. */
export function cut(data, size) {
  const chunks = [];
  for (let at = 0; at < data.length; at += size) {
    const chunk = Buffer.allocUnsafeSlow(Math.min(size, data.length - at));
    data.copy(chunk, 0, at);
    chunks.push(chunk);
  }
  return chunks;
}

/** Serves loopback clients with plain Node code. */
export async function startServer(onSocket) {
  const server = createServer({ noDelay: true, allowHalfOpen: true }, onSocket);
  await once(server.listen({ port: 0, host: '127.0.0.1', backlog: 4096 }), 'listening');
  return { address: { host: '127.0.0.1', port: server.address().port }, stop: () => server.close() };
}

export function printTable(title, head, rows) {
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  console.log(`\n## ${title}\n\n${lines.join('\n')}`);
}

export const verdict = (met) => (met ? 'met' : '**missed**');

export const rounded = (value) => (value < 100 ? value.toPrecision(3) : Math.round(value).toLocaleString('en'));
