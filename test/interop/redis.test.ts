import { lastValueFrom, toArray } from 'rxjs';
import { iterate, lines, open, serve } from 'rxwire';
import { connect } from 'rxwire/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Redis, RedisError, subscribe } from '../../examples/redis/client.js';
import { ErrorReply } from '../../examples/redis/resp.js';
import { answer } from '../../examples/redis/server.js';
import { startServer } from '../support/sockets.js';
import { freePort, outputOf, run, start, startScript } from './support/processes.js';
import { startRedis } from './support/redis-server.js';

function clientOf(options) {
  const redis = new Redis(options);
  onTestFinished(() => redis.close());
  return redis;
}

const ALL_BYTES = Uint8Array.from({ length: 256 }, (_, byte) => byte);

describe('the Redis client against redis-server', () => {
  it('pipelines 20,000 commands in order, both before and after it is connected', async () => {
    const redis = clientOf((await startRedis()).address);
    const burst = () => Promise.all(Array.from({ length: 10_000 }, () => redis.call('INCR', 'n')));
    expect([...(await burst()), ...(await burst())]).toEqual(Array.from({ length: 20_000 }, (_, n) => n + 1));
  });

  it('carries binary keys and values', async () => {
    const redis = clientOf((await startRedis()).address);
    const value = Buffer.alloc(3_000_000, ALL_BYTES);
    expect(await redis.call('SET', ALL_BYTES, value)).toBe('OK');
    expect(value.equals(await redis.callForBytes('GET', ALL_BYTES))).toBe(true);
  });

  it('reads nested replies, with null, errors and 64-bit integers inside', async () => {
    const redis = clientOf((await startRedis()).address);
    const commands = [
      ['MULTI'],
      ['XADD', 'log', '1-1', 'name', 'é'],
      ['XRANGE', 'log', '-', '+'],
      ['GET', 'none'],
      ['INCR', 'log'],
      ['INCRBY', 'n', '9223372036854775807'],
      ['EXEC'],
    ];
    const replies = await Promise.all(commands.map((command) => redis.call(...command)));
    expect(replies.at(-1)).toEqual(['1-1', [['1-1', ['name', 'é']]], null, expect.any(ErrorReply), 2n ** 63n - 1n]);
  });

  it('fails only the one command whose reply is an error, or is not text', async () => {
    const redis = clientOf((await startRedis()).address);
    const commands = [['SET', 'raw', ALL_BYTES], ['NOPE'], ['MGET', 'raw', 'none'], ['PING']];
    const [set, refused, notText, ping] = await Promise.allSettled(commands.map((command) => redis.call(...command)));
    expect([set.value, ping.value]).toEqual(['OK', 'PONG']);
    expect(refused.reason).toBeInstanceOf(RedisError);
    expect(notText.reason.code).toBe('EBADMSG');
  });

  it('fails the command in flight when the server is killed, then recovers, pub/sub too', async () => {
    const server = await startRedis();
    const redis = clientOf(server.address);
    const events = iterate(subscribe(server.address, 'news'))[Symbol.asyncIterator]();
    onTestFinished(() => events.return());
    async function expectDelivery(message) {
      expect((await events.next()).value).toEqual({ type: 'subscribed', channel: 'news' });
      expect(await redis.call('PUBLISH', 'news', message)).toBe(1);
      expect((await events.next()).value).toEqual({ type: 'message', channel: 'news', message });
    }

    await expectDelivery('before');
    const blocked = redis.call('BLPOP', 'empty', 0).catch((error) => error.code);
    await server.stop();
    expect(await blocked).toMatch(/^(EPIPE|ECONNRESET)$/);
    const whileDown = redis.call('PING');
    await startRedis(server.address);
    expect(await whileDown).toBe('PONG');
    await expectDelivery('after');
  });

  it('ends a subscription that the server refuses', async () => {
    const { address } = await startRedis({ args: ['--rename-command', 'SUBSCRIBE', ''] });
    await expect(lastValueFrom(subscribe(address, 'news'))).rejects.toThrow(RedisError);
  });

  it('fails commands that find no server in time, and those after close', async () => {
    const redis = clientOf({ host: '127.0.0.1', port: await freePort(), offlineTimeout: 200 });
    await expect(redis.call('PING')).rejects.toMatchObject({ cause: { code: 'ECONNREFUSED' } });
    redis.close();
    await expect(redis.call('PING')).rejects.toThrow('closed');
  });

  it('runs as an example', async () => {
    const { address } = await startRedis();
    const output = await outputOf(await startScript('examples/redis/main.ts', address.port));
    expect(output).toContain('Pipelined: [ 1, 2, 3 ]');
    expect(output).toContain('Bytes: 00ff0d0a');
    expect(output).toContain('Published: hello');
  });
});

describe('the Redis server example', () => {
  async function startExample() {
    const store = new Map();
    const errors = [];
    const serving = serve((c) => answer(c, store), { onError: (error) => errors.push(error.code) });
    const { address } = await startServer({}, serving);
    return { address, store, errors, target: ['-h', address.host, '-p', address.port] };
  }

  it('answers redis-cli', async () => {
    const server = await startScript('examples/redis/serve.ts', 0);
    const [, port] = await server.printed(/port (\d+)\n/);
    const script = 'PING\nSET k "a\\r\\n\\xff"\nget k\nDEL k\nGET k\nGET\n';
    expect((await run('redis-cli', ['-h', '127.0.0.1', '-p', port, '--no-raw'], script)).split('\n')).toEqual([
      'PONG',
      'OK',
      '"a\\r\\n\\xff"',
      '(integer) 1',
      '(nil)',
      '(error) ERR unknown command, or wrong number of arguments',
      '',
    ]);
  });

  it('answers the pipelined clients of redis-benchmark', async () => {
    const { target, store } = await startExample();
    const load = ['-t', 'ping_mbulk,set,get', '-n', 2000, '-c', 8, '-P', 16, '-d', 100, '--csv'];
    const report = await outputOf(await start('redis-benchmark', [...target, ...load]));
    expect(report.match(/^"[A-Z_]+"/gm)).toEqual(['"PING_MBULK"', '"SET"', '"GET"']);
    expect([...store.values()].map((value) => value.length)).toEqual([100]);
  });

  it('refuses what is no command, and drops a client that sends too much', async () => {
    const { address, errors } = await startExample();
    const c = await open(connect(address));
    c.write('*1\r\n:1\r\n*1\r\n$99999999\r\n');
    expect(await lastValueFrom(c.pipe(lines(), toArray()))).toEqual(['-ERR a command is an array of bulk strings']);
    c.close();
    await expect.poll(() => errors).toEqual(['EMSGSIZE']);
  });
});
