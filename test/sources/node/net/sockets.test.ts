import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createConnection } from 'node:net';
import { join } from 'node:path';
import { firstValueFrom, ignoreElements, tap } from 'rxjs';
import { line } from 'rxwire';
import { connect, listen } from 'rxwire/node';
import { describe, expect, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { readAll, startServer, until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';
import { collect, echo, failure, opened, pair, scratchFolder, textOf } from '../helpers.js';

describe('connect', () => {
  test('dials anew for each subscription, emits once and completes at the close', async () => {
    const { address } = await startServer({}, echo());
    const source = connect({ port: address.port }).pipe(tap((c) => c.end()));
    const [[first, ...more], [second]] = [await collect(source), await collect(source)];
    expect(more).toEqual([]);
    expect(first.handle).not.toBe(second.handle);
  });

  test('gives addresses that mirror the server’s, also after the close', async () => {
    const { client, server } = await pair({ keepAlive: 5000, noDelay: false });
    client.destroy();
    expect(client.remoteAddress).toEqual({ host: '127.0.0.1', port: server.localAddress.port });
    expect(client.localAddress).toEqual(server.remoteAddress);
  });

  test('passes ECONNREFUSED through', async () => {
    const { address, subscription } = await startServer({}, ignoreElements());
    subscription.unsubscribe();
    expect((await failure(collect(connect(address)))).code).toBe('ECONNREFUSED');
  });

  test('fails at connectTimeout, and not before', async () => {
    const clock = virtualClock();
    const { address } = await startServer({}, echo());
    const seen = observe(connect({ ...address, connectTimeout: 100, scheduler: clock.scheduler }));
    clock.advance(99);
    expect(seen.end).toBeUndefined();
    clock.advance(1);
    expect([seen.end, clock.timers]).toEqual(['ETIMEDOUT', 0]);
    expect(seen.error.message).toContain(`127.0.0.1:${address.port} within 100 ms (connectTimeout)`);
  });

  test('stops the clock of connectTimeout once it is open', async () => {
    const clock = virtualClock();
    await pair({ connectTimeout: 100, scheduler: clock.scheduler });
    expect(clock.timers).toBe(0);
  });

  test('closes the connection when it is unsubscribed, and points to open', async () => {
    const { address } = await startServer({}, echo());
    const c = await firstValueFrom(connect(address));
    expect(() => c.write('a')).toThrow(/use open\(source\)/);
    await c.closed;
  });

  test('throws at once for bad options', () => {
    expect(() => connect({})).toThrow(/either a port or a path/);
    expect(() => connect({ port: 1, path: 'a' })).toThrow(/either a port or a path/);
    expect(() => connect(7000)).toThrow(TypeError);
    expect(() => connect()).toThrow(/must be an object/);
    expect(() => connect({ port: '80' })).toThrow(TypeError);
    for (const port of [0, 1.5, 65_536]) expect(() => connect({ port })).toThrow(RangeError);
    expect(() => connect({ port: 1, host: '' })).toThrow(/host must be/);
    expect(() => connect({ port: 1, connectTimeout: -1 })).toThrow(RangeError);
    expect(() => connect({ port: 1, keepAlive: 'yes' })).toThrow(TypeError);
  });
});

describe('listen', () => {
  test('binds to loopback by default', async () => {
    expect((await startServer({}, ignoreElements())).address.host).toBe('127.0.0.1');
  });

  test('passes EADDRINUSE through', async () => {
    const { address } = await startServer({}, ignoreElements());
    expect((await failure(collect(listen(address)))).code).toBe('EADDRINUSE');
  });

  test('turns away clients beyond maxConnections, until one leaves', async () => {
    const accepted = [];
    const { address } = await startServer(
      { maxConnections: 1 },
      tap((c) => accepted.push(c)),
      echo(),
    );
    const first = await opened(connect(address));
    await first.request('a\n', line());
    expect(await textOf(await opened(connect(address)))).toBe('');
    first.end();
    await accepted[0].closed;
    expect(await (await opened(connect(address))).request('b\n', line())).toBe('b');
    expect(accepted).toHaveLength(2);
  });

  test('closes the connections that nobody took over when it is unsubscribed', async () => {
    const { address, subscription } = await startServer(
      {},
      tap((c) => c.write('hi')),
    );
    const socket = createConnection(address);
    await once(socket, 'readable');
    subscription.unsubscribe();
    expect(await readAll(socket)).toBe('hi');
  });

  test('fails, and frees the port, if onListening throws', async () => {
    let bound;
    const onListening = (address) => {
      bound = address;
      throw new SyntaxError('mine');
    };
    expect((await failure(collect(listen({ port: 0, onListening })))).message).toBe('mine');
    expect((await startServer(bound, ignoreElements())).address).toEqual(bound);
  });

  test('throws at once for bad options', () => {
    expect(() => listen({})).toThrow(TypeError);
    expect(() => listen({ port: 0, maxConnections: 0 })).toThrow(RangeError);
    expect(() => listen({ port: 0, onListening: true })).toThrow(TypeError);
  });
});

describe('a Unix socket', () => {
  test('carries a conversation, and its file goes with the subscription', async () => {
    const path = join(scratchFolder(), 's');
    const { address, subscription } = await startServer({ path }, echo());
    const c = await opened(connect(address));
    expect([await c.request('a\n', line()), c.remoteAddress]).toEqual(['a', { path }]);
    subscription.unsubscribe();
    await until(() => !existsSync(path));
  });

  test('that does not exist is ENOENT', async () => {
    expect((await failure(collect(connect({ path: join(scratchFolder(), 's') })))).code).toBe('ENOENT');
  });

  test('half-closes', async () => {
    const { client, server } = await pair({}, { path: join(scratchFolder(), 's') });
    client.end();
    await textOf(server);
    server.write('late');
    server.end();
    expect(await textOf(client)).toBe('late');
  });
});
