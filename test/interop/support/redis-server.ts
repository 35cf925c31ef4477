import { freePort, start, tempFolder } from './processes.js';

/** A redis-server on loopback that saves nothing. Give the `port` of a stopped one to restart it. */
export async function startRedis({ port = 0, args = [] } = {}) {
  const address = { host: '127.0.0.1', port: port || (await freePort()) };
  const where = ['--bind', address.host, '--port', address.port, '--dir', tempFolder()];
  const server = await start('redis-server', [...where, '--save', '', ...args]);
  await server.printed(/Ready to accept connections/);
  return { address, stop: server.stop };
}
