import { line, open } from 'rxwire';
import { connect } from 'rxwire/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startScript } from './support/processes.js';
import { startRedis } from './support/redis-server.js';

async function startChat(redis) {
  const program = await startScript('examples/chat/main.ts', 0, redis.address.port);
  const [, port] = await program.printed(/Listening on port (\d+)\n/);
  return { ...program, port: Number(port) };
}

const hear = (c) => c.read(line());

async function dial({ port }) {
  const c = await open(connect({ host: '127.0.0.1', port }));
  onTestFinished(() => c.destroy());
  expect(await hear(c)).toContain('your name and a room');
  return c;
}

async function join(server, name, room) {
  const c = await dial(server);
  expect(await c.request(`${name} ${room}\r\n`, line())).toBe(`* ${name} joined`);
  return c;
}

describe('the chat example', () => {
  it('shares rooms between two processes, keeps rooms apart, and outlives one process', async () => {
    const redis = await startRedis();
    const [one, two] = await Promise.all([startChat(redis), startChat(redis)]);
    const a = await join(one, 'a', 'lobby');
    const b = await join(two, 'b', 'lobby');
    const other = await join(two, 'other', 'lob');
    expect(await hear(a)).toBe('* b joined');

    a.write('héllo\n\x1b[2J\r\r\n');
    for (const c of [a, b]) expect([await hear(c), await hear(c)]).toEqual(['a: héllo', 'a:  [2J ']);
    b.end();
    expect(await hear(a)).toBe('* b left');

    await one.stop();
    expect(await other.request('alone\n', line())).toBe('other: alone');
  });

  it('drops a client that is rude, says too much or does not read, and goes on for the rest', async () => {
    const server = await startChat(await startRedis());
    expect(await (await dial(server)).request('one-word\n', line())).toContain('Expected two words');
    (await join(server, 'long', 'side')).write('x'.repeat(2000));
    await server.printed(/Dropped a client.*maxBytes/);

    await join(server, 'deaf', 'lobby');
    const talker = await join(server, 'talker', 'lobby');
    // How much the deaf one can ignore depends on the system's socket buffers.
    const text = 'y'.repeat(1000);
    const others = [];
    for (let round = 0; round < 1000 && others.length === 0; round++) {
      talker.write(`${text}\n`.repeat(50));
      for (let echoes = 0; echoes < 50; ) {
        const heard = await hear(talker);
        if (heard === `talker: ${text}`) echoes++;
        else others.push(heard);
      }
    }
    expect(others).toEqual(['* deaf left']);
    await server.printed(/Dropped a client.*behind/);
    expect(await talker.request('still here\n', line())).toBe('talker: still here');
  });
});
