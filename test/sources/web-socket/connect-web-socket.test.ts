import { once } from 'node:events';
import { createServer } from 'node:net';
import { firstValueFrom, lastValueFrom, NEVER, take, tap, toArray } from 'rxjs';
import {
  connectWebSocket,
  encode,
  fromIterable,
  line,
  lines,
  paced,
  reconnect,
  session,
  WebSocketCloseError,
  WireError,
  webSocketMessage,
  webSocketMessages,
  writeTo,
} from 'rxwire';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { bytes, hex, latin1 } from '../../support/bytes.js';
import { observe } from '../../support/observe.js';
import { until } from '../../support/sockets.js';
import { webSocketPair, webSocketServer } from './web-socket-server.js';

const message = webSocketMessage();
const all = (source$) => lastValueFrom(source$.pipe(toArray()));

/** As in a browser, input cannot be paused. */
class UnpausableWebSocket extends WebSocket {
  pause = undefined;
  resume = undefined;
}

/** A TCP server that reads the handshake and never answers. */
async function silentServer() {
  const server = createServer((socket) => socket.on('error', () => {}).resume()).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return { server, url: `ws://127.0.0.1:${server.address().port}` };
}

describe('as a byte stream', () => {
  it('frames across messages, text and binary alike', async () => {
    const { c, peer } = await webSocketPair();
    for (const data of ['a\nb', hex('c3'), '', hex('a9 0a')]) peer.send(data);
    peer.close(1000);
    expect(await all(c.pipe(lines()))).toEqual(['a', 'bé']);
  });

  it('sends binary', async () => {
    const { c, received, peerClosed } = await webSocketPair();
    c.write(line(), 'hi');
    c.close();
    await peerClosed;
    expect(received).toEqual([bytes('hi\n')]);
  });
});

describe('message by message', () => {
  const big = new Uint8Array(200_000).map((_, at) => at % 251);
  const sample = ['', bytes(''), 'é', bytes('\xc3\xa9'), big, '🙂'.repeat(40_000), '\uFEFFlast'];
  const comparable = (messages) => messages.map((each) => (typeof each === 'string' ? each : [latin1(each)]));

  it('keeps boundaries, empty messages and kinds on the way in', async () => {
    const { c, peer } = await webSocketPair({ messages: true });
    for (const each of sample) peer.send(each);
    peer.close();
    expect(comparable(await all(c.pipe(webSocketMessages())))).toEqual(comparable(sample));
  });

  it('keeps them on the way out, though the queue gathers and cuts', async () => {
    const { c, received, peerClosed } = await webSocketPair({ messages: true, highWaterMark: 0 });
    const sent = [new Uint8Array(8_000_000), ...sample, ...Array.from({ length: 500 }, (_, at) => `m${at}`)];
    for (const each of sent) c.write(message, each);
    c.close();
    await peerClosed;
    expect(comparable(received)).toEqual(comparable(sent));
  });

  it('pipelines requests', async () => {
    const { c, peer } = await webSocketPair({ messages: true });
    peer.on('message', (data) => peer.send(String(data).toUpperCase()));
    const ask = (text) => c.request(message.encode(text), message);
    expect(await Promise.all([ask('a'), ask(''), ask('c')])).toEqual(['A', '', 'C']);
  });

  it('fails on a raw write, and names the codec', async () => {
    const { c, received, peerClosed } = await webSocketPair({ messages: true });
    c.write('raw');
    await expect(c.closed).rejects.toThrow('webSocketMessage()');
    await peerClosed;
    expect(received).toEqual([]);
  });

  it('fails if the output ends inside a message', async () => {
    const { c } = await webSocketPair({ messages: true });
    c.write(message.encode('abc').subarray(0, 6));
    c.end();
    await expect(c.closed).rejects.toThrow('inside a message');
  });
});

describe('flow', () => {
  it('holds a source while the peer does not read, and then delivers all', async () => {
    const { c, peer, received, peerClosed } = await webSocketPair({ messages: true });
    peer.pause();
    let made = 0;
    const blocks$ = fromIterable(Array(1000).fill(new Uint8Array(65_536))).pipe(tap(() => made++));
    const writing = observe(blocks$.pipe(encode(message), writeTo(c, { end: true })));
    await firstValueFrom(c.idle(50, 'write'));
    expect(made).toBeLessThan(1000);
    expect(c.handle.bufferedAmount).toBeLessThan(3 * 65_536);
    peer.resume();
    await peerClosed;
    expect([received.length, writing.end]).toEqual([1000, 'complete']);
  });

  it('pauses a socket that can be paused', async () => {
    const { c, peer } = await webSocketPair({ messages: true, highWaterMark: 1000, maxReadBuffer: 500_000 });
    for (let count = 0; count < 2000; count++) peer.send(new Uint8Array(1000));
    peer.close();
    await until(() => c.handle.isPaused);
    const slowly = paced(() => new Promise(setImmediate));
    expect(await all(c.pipe(webSocketMessages(), slowly))).toHaveLength(2000);
  });

  it.each([
    ['full', 'x'.repeat(100)],
    ['empty', ''],
  ])('bounds a flood of %s messages that cannot be paused', async (_, text) => {
    const { c, peer } = await webSocketPair({ WebSocket: UnpausableWebSocket, messages: true, maxReadBuffer: 1000 });
    for (let count = 0; count < 1000; count++) peer.send(text);
    await expect(c.closed).rejects.toMatchObject({ code: 'ENOSPC' });
    expect(c.readBuffered).toBeLessThan(1200);
  });

  it('reports a write that a closing socket would have dropped', async () => {
    const { c } = await webSocketPair();
    c.handle.close(1000);
    c.write('late');
    await expect(c.closed).rejects.toThrow('4 bytes unsent');
  });
});

describe('closing', () => {
  it('sends a code and a reason after the queued data, and the first call counts', async () => {
    const { c, received, peerClosed } = await webSocketPair();
    c.write('bye');
    c.close(4001, 'é done');
    c.close();
    expect(await peerClosed).toEqual([4001, 'é done']);
    await c.closed;
    expect([received, c.closeCode]).toEqual([[bytes('bye')], 4001]);
  });

  it('refuses a code or reason that a browser would, and stays open', async () => {
    const { c } = await webSocketPair();
    expect(() => c.close(1012)).toThrow(RangeError);
    expect(() => c.close(1000, 'é'.repeat(62))).toThrow(RangeError);
    expect(() => c.close(1000, 5)).toThrow(TypeError);
    expect(c.write('still open')).toBe(true);
  });

  it('closes both directions on end(), even with no normal codes', async () => {
    const { c, peerClosed } = await webSocketPair({ normalCodes: [] });
    c.end();
    expect(await all(c)).toEqual([]);
    expect(await peerClosed).toEqual([1000, '']);
  });

  it.each([
    [1000, {}, 1000],
    [1001, {}, 1001],
    [undefined, {}, 1005],
    [4000, { normalCodes: [4000] }, 4000],
  ])('ends cleanly on the code %s', async (code, options, closeCode) => {
    const { c, peer } = await webSocketPair(options);
    expect(c.closeCode).toBeUndefined();
    peer.close(code);
    await c.closed;
    expect(c.closeCode).toBe(closeCode);
  });

  it('gives the frames, and then 1006, when the link is lost', async () => {
    const { c, peer } = await webSocketPair();
    peer.send('a\nb', () => peer.terminate());
    const seen = observe(c.pipe(lines()));
    await until(() => seen.end);
    expect(seen).toMatchObject({ values: ['a'], end: 'EPIPE', error: { closeCode: 1006 } });
    expect(seen.error).toBeInstanceOf(WireError);
  });

  it('passes on an error of the socket', async () => {
    class Small extends WebSocket {
      constructor(url, protocols) {
        super(url, protocols, { maxPayload: 2 });
      }
    }
    const { c, peer } = await webSocketPair({ WebSocket: Small });
    peer.send('abc');
    await expect(c.closed).rejects.toMatchObject({ code: 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' });
  });

  it('dials again after 1012, and lets `when` and `status` read the code', async () => {
    const { server, url } = await webSocketServer();
    const codes = [1012, 4003];
    server.on('connection', (peer) => peer.send('hi\n', () => peer.close(codes.shift(), 'why')));
    const waits = [];
    const seen = observe(
      connectWebSocket(url, { WebSocket }).pipe(
        session((c) => c.pipe(lines())),
        reconnect({
          minDelay: 1,
          when: (error) => !(error instanceof WebSocketCloseError && error.closeCode === 4003),
          status: ({ state, error }) => state === 'waiting' && waits.push([error.closeCode, error.closeReason]),
        }),
      ),
    );
    await until(() => seen.end);
    expect(seen).toMatchObject({ values: ['hi', 'hi'], error: { closeCode: 4003 } });
    expect(waits).toEqual([[1012, 'why']]);
  });

  it('closes with 1000 on unsubscribe, and stops listening', async () => {
    const { server, url } = await webSocketServer();
    const closing = once(server, 'connection').then(([peer]) => once(peer, 'close'));
    const c = await firstValueFrom(connectWebSocket(url, { WebSocket }).pipe(take(1)));
    expect((await closing)[0]).toBe(1000);
    await c.closed;
    expect(c.handle.listenerCount('message') + c.handle.listenerCount('close')).toBe(0);
  });

  it('aborts on destroy()', async () => {
    const { c, peerClosed } = await webSocketPair();
    c.destroy();
    expect(await peerClosed).toEqual([1006, '']);
  });
});

describe('opening', () => {
  it('offers sub-protocols and tells the choice', async () => {
    const { c } = await webSocketPair({ protocols: ['v1', 'v2'] }, { handleProtocols: (names) => [...names].at(-1) });
    expect(c.protocol).toBe('v2');
  });

  it('uses the global constructor, takes a URL, and gets a greeting that comes with the handshake', async () => {
    vi.stubGlobal('WebSocket', WebSocket);
    onTestFinished(vi.unstubAllGlobals);
    const { server, url } = await webSocketServer();
    server.on('connection', (peer) => peer.send('hello\n'));
    expect(await firstValueFrom(connectWebSocket(new URL(url)).pipe(session((c) => c.read(line()))))).toBe('hello');
  });

  it('names the option when there is no constructor, but only once subscribed to', () => {
    vi.stubGlobal('WebSocket', undefined);
    onTestFinished(vi.unstubAllGlobals);
    expect(observe(connectWebSocket('ws://127.0.0.1')).error.message).toContain('option WebSocket');
  });

  it('passes on a refused handshake', async () => {
    const { url } = await webSocketServer({ verifyClient: () => false });
    await expect(firstValueFrom(connectWebSocket(url, { WebSocket }))).rejects.toThrow('401');
  });

  it('gives up at connectTimeout, with no secret in the message', async () => {
    const { url } = await silentServer();
    const secret = `${url.replace('//', '//user:pass@')}/feed?token=abc`;
    await expect(firstValueFrom(connectWebSocket(secret, { WebSocket, connectTimeout: 20 }))).rejects.toMatchObject({
      code: 'ETIMEDOUT',
      message: `Could not connect to ${url}/feed within 20 ms (connectTimeout)`,
    });
  });

  it('drops the socket when unsubscribed while dialling', async () => {
    const { server, url } = await silentServer();
    const seen = observe(connectWebSocket(url, { WebSocket }).pipe(session(() => NEVER)));
    const [socket] = await once(server, 'connection');
    seen.subscription.unsubscribe();
    await new Promise((resolve) => socket.on('close', resolve));
    expect(seen.end).toBeUndefined();
  });

  it.each([
    [undefined, {}, 'url'],
    ['ws://127.0.0.1', { protocols: [1] }, 'protocols'],
    ['ws://127.0.0.1', { normalCodes: 1000 }, 'normalCodes'],
    ['ws://127.0.0.1', { messages: 'yes' }, 'messages'],
    ['ws://127.0.0.1', { connectTimeout: -1 }, 'connectTimeout'],
    ['ws://127.0.0.1', { WebSocket: {} }, 'WebSocket'],
  ])('refuses bad arguments at once: %s %o', (url, options, name) => {
    expect(() => connectWebSocket(url, options)).toThrow(`${name} must`);
  });
});
