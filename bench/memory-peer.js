// The other end of the memory benchmarks, in a process of its own so that its memory is not counted.

import { once } from 'node:events';
import { createConnection } from 'node:net';
import { startServer } from './support.js';

const tasks = {
  /** Sends `bytes` of lines to a client, as fast as it will take them. */
  async flood({ bytes, lineBytes = 128, linesAtOnce = 512 }) {
    const block = Buffer.from(`${'x'.repeat(lineBytes - 1)}\n`.repeat(linesAtOnce));
    const { address } = await startServer(async (socket) => {
      for (let sent = 0; sent < bytes; sent += block.length) if (!socket.write(block)) await once(socket, 'drain');
      socket.end();
    });
    return address;
  },
  /** Opens connections that each send one line and fall silent. */
  async dial({ address, count }) {
    for (let index = 0; index < count; index++) {
      const socket = createConnection(address).on('error', () => {});
      await once(socket, 'connect');
      socket.write('hello\n');
    }
    return count;
  },
};

process.on('message', async (request) => process.send(await tasks[request.task](request)));
process.on('disconnect', () => process.exit());
