import { once } from 'node:events';
import { defer, firstValueFrom, NEVER, of, Subject, take, toArray } from 'rxjs';
import { connectWebSocket, createClient, json, line, paced, webSocketMessage } from 'rxwire';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { webSocketServer } from '../../../sources/web-socket/web-socket-server.js';
import { fakeConnection } from '../../../support/fake-transport.js';
import { observe, thrownBy } from '../../../support/observe.js';
import { readAll, socketPair, until } from '../../../support/sockets.js';
import { virtualClock } from '../../../support/virtual-clock.js';

/** A client whose every dial is accepted at once. `redial` lets the wait between two pass. */
function start(options = {}, connectionOptions = {}) {
  const { scheduler, advance } = virtualClock();
  const peers = [];
  const source = defer(() => {
    const { c, peer } = fakeConnection({ scheduler, ...connectionOptions });
    peers.push(peer);
    return of(c);
  });
  const reconnect = { minDelay: 1, maxDelay: 1, scheduler, ...options.reconnect };
  const client = createClient(source, { codec: line(), isPush: (text) => text[0] === '!', ...options, reconnect });
  return { client, peers, status: observe(client.status), redial: () => advance(1) };
}

describe('a client', () => {
  it('bounds sends and calls together while there is no connection', () => {
    const client = createClient(NEVER, { codec: line(), maxQueue: 2 });
    client.send('a');
    const call = observe(client.call('b'));
    expect([thrownBy(() => client.send('c')).code, observe(client.call('c')).end]).toEqual(['ENOSPC', 'ENOSPC']);
    call.subscription.unsubscribe();
    client.send('c');
  });

  it('throws from send what cannot be sent, and after close()', () => {
    const { client, peers } = start({}, { maxWriteBuffer: 4 });
    expect(['a\nb', 'too long'].map((text) => thrownBy(() => client.send(text)).code)).toEqual(['EBADMSG', 'ENOSPC']);
    client.send('bye');
    client.close();
    expect([thrownBy(() => client.send('a')).code, peers[0].written]).toEqual(['ECANCELED', 'bye\n']);
  });

  it('dials again behind a slow subscriber, who still gets all that the old connection brought', () => {
    const { client, peers, status, redial } = start();
    const done = new Subject();
    const seen = [];
    observe(client.pushes.pipe(paced((push) => seen.push(push) && done.pipe(take(1)))));
    peers[0].send('!1\n!2\n');
    peers[0].sink.end();
    expect(status.values.at(-1).state).toBe('waiting');
    redial();
    peers[1].send('!3\n');
    expect(seen).toEqual(['!1']);
    for (let i = 0; i < 2; i++) done.next(undefined);
    expect(seen).toEqual(['!1', '!2', '!3']);
  });

  it('refuses calls after its pushes have overflowed, until those have been taken', () => {
    const { client, peers, status, redial } = start({ maxQueue: 1 });
    const stuck = observe(client.pushes.pipe(paced(() => NEVER)));
    const call = observe(client.call('a'));
    peers[0].send('!1\n!2\n!3\n');
    expect([call.end, status.values.at(-1).error.code]).toEqual(['ENOSPC', 'ENOSPC']);
    redial();
    expect(observe(client.call('b')).end).toBe('ENOSPC');
    stuck.subscription.unsubscribe();
    observe(client.call('c'));
    expect(peers[1].written).toBe('c\n');
  });

  it('gives the messages of a channel fresh ids, and fails only the channel whose subscribe is refused', () => {
    const { client, peers } = start();
    const [bad, good] = [
      observe(client.channel({ subscribe: 'a\nb' })),
      observe(client.channel({ subscribe: String })),
    ];
    observe(client.call(String));
    expect([bad.end, good.end, peers[0].written]).toEqual(['EBADMSG', undefined, '1\n2\n']);
  });

  it('counts ids on through a reconnection, so that a late reply from a broker answers no other call', () => {
    const { client, peers, redial } = start({ id: (text) => text.split(' ')[0] });
    observe(client.call(String));
    peers[0].sink.end();
    redial();
    const call = observe(client.call(String));
    peers[1].send('1 old\n2 new\n');
    expect(call.values).toEqual(['2 new']);
  });

  it('connects only once with reconnect: false, and names that option when it is wrong', () => {
    const { c, peer } = fakeConnection();
    const status = observe(createClient(of(c), { codec: line(), reconnect: false }).status);
    peer.sink.end();
    expect([status.values.at(-1).state, status.end]).toEqual(['failed', 'complete']);
    expect(() => createClient(NEVER, { codec: line(), reconnect: true })).toThrow('reconnect must be an object');
  });

  it('sends a message after those that wait for room in the write queue', async () => {
    const { c, peer } = await socketPair({ maxWriteBuffer: 8 });
    const client = createClient(of(c), { codec: line() });
    for (const text of ['first', 'second', 'x']) client.send(text);
    let heard = '';
    peer.on('data', (bytes) => (heard += bytes));
    await until(() => heard.length >= 15);
    expect(heard).toBe('first\nsecond\nx\n');
    client.close();
  });

  const asJson = { codec: json(line()), isPush: () => true };

  it.each([
    ['equal text', () => ({ subscribe: 'a' }), '"a"'],
    ['equal objects', () => ({ subscribe: { join: ['a', 1, null] } }), '{"join":["a",1,null]}'],
    ['one key', () => ({ subscribe: () => 'a', key: 'a' }), '"a"'],
  ])('counts the subscribers of channels with %s together', (_, topic, sent) => {
    const { client, peers, redial } = start(asJson);
    const join = (filter) => observe(client.channel({ ...topic(), unsubscribe: 'bye', filter }));
    const [odd, even] = [join((n) => n % 2 === 1), join((n) => n % 2 === 0)];
    peers[0].send('1\n2\n');
    peers[0].sink.end();
    redial();
    odd.subscription.unsubscribe();
    peers[1].send('3\n4\n');
    expect([odd.values, even.values]).toEqual([[1], [2, 4]]);
    expect(peers.map(({ written }) => written)).toEqual([`${sent}\n`, `${sent}\n`]);
    even.subscription.unsubscribe();
    expect(peers[1].written).toBe(`${sent}\n"bye"\n`);
    join(undefined);
    expect(peers[1].written.split('\n')).toHaveLength(4);
  });

  class Hidden {}

  it.each([
    [{ subscribe: 1 }, { subscribe: '1' }],
    [{ subscribe: { id: 1n } }, { subscribe: { id: 1 } }],
    [{ subscribe: [Buffer.from('a')] }, { subscribe: [Buffer.from('b')] }],
    [{ subscribe: [new Map([[1, 2]])] }, { subscribe: [new Map([[1, 3]])] }],
    [{ subscribe: new Hidden() }, { subscribe: new Hidden() }],
    [{ subscribe: () => 'a' }, { subscribe: () => 'a' }],
    [{ subscribe: 'a' }, { subscribe: 'a', key: Symbol() }],
  ])('keeps apart channels that may be of different topics (%#)', (...channels) => {
    const { client, peers } = start({ codec: { ...line(), encode: () => 'sub\n' } });
    for (const options of channels) observe(client.channel(options));
    expect(peers[0].written).toBe('sub\nsub\n');
  });

  it('times a call out while there is no connection, and never sends it', () => {
    const { client, peers, redial } = start({ callTimeout: 2, reconnect: { minDelay: 4, maxDelay: 4 } });
    peers[0].sink.end();
    const call = observe(client.call('a'));
    for (let ms = 0; ms < 4; ms++) redial();
    expect([call.end, peers[1].written]).toEqual(['ETIMEDOUT', '']);
    expect(call.error.message).toMatch(/never sent, for want of a connection/);
  });

  it.each([
    [{ setUp: (c) => c.missing() }, 1],
    [{ setUp: (c) => c.missing(), reconnect: { when: () => true } }, 0],
    [{ setUp: () => JSON.parse('{') }, 0],
  ])('logs a bug in setUp once, unless it is handled (%#)', (options, times) => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const { peers, redial } = start(options);
    redial();
    expect([peers.length, log.mock.calls.length]).toEqual([2, times]);
  });

  it('gives up on the error of setUp when told to, and tells the status option too', async () => {
    const told = [];
    const reconnect = { when: () => false, status: ({ state }) => told.push(state) };
    const { client, peers } = start({ setUp: () => Promise.reject(new Error('wrong password')), reconnect });
    await expect(client.call('a').then()).rejects.toThrow('wrong password');
    expect([told, peers[0].written]).toEqual([['connecting', 'failed'], '']);
  });

  it.each([
    ['source must be a source of connections', () => createClient(fakeConnection().c, { codec: line() })],
    ['codec', () => createClient(NEVER, {})],
    ['setUp must be a function', () => start({ setUp: 1 })],
    ['subscribe must be', () => start().client.channel({})],
  ])('refuses a mistake at once: %s', (message, mistake) => {
    expect(mistake).toThrow(message);
  });
});

it('has sent its last words over a real socket when it is disposed of', async () => {
  const { c, peer } = await socketPair();
  const client = createClient(of(c), { codec: line() });
  const received = readAll(peer).finally(() => peer.end());
  client.send('x'.repeat(1_000_000));
  await client[Symbol.asyncDispose]();
  expect([c.bytesWritten, (await received).length]).toEqual([1_000_001, 1_000_001]);
});

it('speaks JSON over a real WebSocket, and subscribes again when the server closes it', async () => {
  const { server, url } = await webSocketServer();
  server.on('connection', (socket) =>
    socket.on('message', (data, binary) => socket.send(JSON.stringify({ got: JSON.parse(data), binary }))),
  );
  const source = connectWebSocket(url, { WebSocket, messages: true });
  const client = createClient(source, { codec: json(webSocketMessage()), reconnect: { minDelay: 1 } });
  onTestFinished(client.close);
  client.send({ early: 'é' });
  const seen = firstValueFrom(client.channel({ subscribe: { join: 1 } }).pipe(take(3), toArray()));
  const [[first]] = await Promise.all([
    once(server, 'connection'),
    firstValueFrom(client.pushes.pipe(take(2), toArray())),
  ]);
  first.close(1012);
  expect(await seen).toEqual([{ join: 1 }, { early: 'é' }, { join: 1 }].map((got) => ({ got, binary: false })));
});
