import { once } from 'node:events';
import { tap, timer } from 'rxjs';
import {
  connectWebSocket,
  encode,
  lines,
  paced,
  reconnect,
  session,
  webSocketMessage,
  webSocketMessages,
  writeTo,
} from 'rxwire';
import { hex, marbles, VirtualWebSocketServer } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { webSocketServer as realServer } from '../../sources/web-socket/web-socket-server.js';
import { observe } from '../../support/observe.js';

const message = webSocketMessage();
const read = session(webSocketMessages());
const echo = session((c) => c.pipe(webSocketMessages(), encode(message), writeTo(c)));

describe('by hand', () => {
  it('sends text, bytes and JSON values, and shows what it took and who dialled', () => {
    const server = new VirtualWebSocketServer();
    const seen = observe(connectWebSocket('wss://a/b?c', { WebSocket: server.WebSocket, messages: true }).pipe(echo));
    for (const each of ['é', hex('ff'), '', new ArrayBuffer(0), { a: [1] }, null]) server.send(each);
    expect(server.received).toEqual(['é', hex('ff'), '', hex(''), '{"a":[1]}', 'null']);
    expect([server.urls, server.connected, server.closeCode]).toEqual([['wss://a/b?c'], true, undefined]);
    seen.subscription.unsubscribe();
    expect([server.connected, server.closeCode]).toEqual([false, 1000]);
  });

  it('is a source of connections with messages, unless its options say otherwise', () => {
    const [whole, bytes] = [new VirtualWebSocketServer(), new VirtualWebSocketServer({ messages: false })];
    const seen = [observe(whole.pipe(read)), observe(bytes.pipe(session(lines())))];
    for (const server of [whole, bytes]) for (const each of ['a', 'b\n']) server.send(each);
    expect([seen[0].values, seen[1].values, whole.urls]).toEqual([['a', 'b\n'], ['ab'], ['']]);
  });

  it('refuses dials until it accepts them', () => {
    const server = new VirtualWebSocketServer();
    server.refuse();
    expect(observe(server).error).toMatchObject({ code: 'EPIPE', closeCode: 1006 });
    server.accept();
    expect([observe(server).values.length, server.urls.length]).toEqual([1, 2]);
  });

  it('lets bufferedAmount grow while it stalls', () => {
    const server = new VirtualWebSocketServer();
    const [c] = observe(server).values;
    server.stall();
    c.write(message, 'é');
    expect([c.handle.bufferedAmount, server.received]).toEqual([2, []]);
    server.resume();
    expect([c.handle.bufferedAmount, server.received]).toEqual([0, ['é']]);
  });

  it('refuses a command that cannot work', () => {
    const server = new VirtualWebSocketServer();
    expect(() => server.send('a')).toThrow('nothing has connected');
    observe(server);
    expect(() => server.send(undefined)).toThrow('A message must be');
    expect(() => server.close('bye')).toThrow('code must be');
    server.close();
    expect(() => server.send('a')).toThrow('is closed');
  });

  it.each([
    ['a clean close', (server) => server.close(1000)],
    ['a close with a code', (server) => server.close(4003, 'forbidden')],
    ['a lost link', (server) => server.reset()],
    ['our own close', (_, c) => c.close(4001, 'done')],
    ['our own abort', (_, c) => c.destroy()],
  ])('looks to a client as a real server does, through %s', async (_, finish) => {
    async function play(url, WebSocket, whenAccepted) {
      const source$ = connectWebSocket(url, { WebSocket, messages: true, protocols: ['v2', 'v1'] });
      let c;
      const seen = observe(
        source$.pipe(
          tap((opened) => (c = opened)),
          read,
        ),
      );
      const server = await whenAccepted;
      for (const each of ['é', hex('00')]) server.send(each);
      await expect.poll(() => seen.values.length).toBe(2);
      finish(server, c);
      await expect.poll(() => seen.end).toBeDefined();
      return [seen.values, seen.end, seen.error?.message, c.protocol, c.closeCode, c.closeReason];
    }
    const virtual = new VirtualWebSocketServer();
    const { server, url } = await realServer();
    const accepted = once(server, 'connection').then(([peer]) => Object.assign(peer, { reset: peer.terminate }));
    const expected = await play(url, WebSocket, accepted);
    expect(await play(url, virtual.WebSocket, virtual)).toEqual(expected);
  });
});

describe('in marbles', () => {
  it('plays one marble for each dial, and checks each message apart', () => {
    marbles(({ webSocketServer, expectObservable, expectWritten }) => {
      const messages = { a: 'é', b: hex('01'), j: { x: 1, y: 2 } };
      const server = webSocketServer(['-(ab)#', '!', '-^j'], messages);
      expectObservable(server.pipe(echo, reconnect({ minDelay: 1, jitter: 0 })), '12ms !').toBe('');
      expectWritten(server).toBe(['-(ab)', '10ms j-|'], { ...messages, j: { y: 2, x: 1 } });
    });
  });

  it('closes with the code of its options, and shows the URLs', () => {
    marbles(({ webSocketServer, expectObservable, flush }) => {
      const server = webSocketServer('-a-|', undefined, { closeCode: 4003, closeReason: 'no' });
      const source$ = connectWebSocket('wss://a/?t=1', { WebSocket: server.WebSocket, messages: true });
      expectObservable(source$.pipe(read)).toBe('-a-#', undefined, { closeCode: 4003, closeReason: 'no' });
      flush();
      expect(server.urls).toEqual(['wss://a/?t=1']);
    });
  });

  it('lets a slow handshake time out, and then plays nothing', () => {
    marbles(({ webSocketServer, expectObservable, expectWritten }) => {
      const server = webSocketServer('-----^a', undefined, { connectTimeout: 3 });
      expectObservable(server.pipe(read)).toBe('---#', undefined, 'ETIMEDOUT');
      expectWritten(server).toBe([]);
    });
  });

  it('stalls, and is paused by a slow reader', () => {
    marbles(({ webSocketServer, expectWritten, expectPauses }) => {
      const stalling = webSocketServer('[a--]');
      stalling.pipe(echo).subscribe();
      expectWritten(stalling).toBe('----a');
      const fast = webSocketServer('-ab', undefined, { highWaterMark: 1 });
      fast
        .pipe(
          read,
          paced(() => timer(4)),
        )
        .subscribe();
      expectPauses(fast).toBe('--[--]');
    });
  });

  it.each([
    ['binary for text', hex('61'), 'a'],
    ['text for binary', 'a', hex('61')],
    ['another JSON value', '{"a":2}', { a: 1 }],
    ['text that is no JSON', '{', { a: 1 }],
  ])('fails a client that sends %s', (_, sent, expected) => {
    const test = ({ webSocketServer, expectWritten }) => {
      const server = webSocketServer('-m', { m: sent });
      server.pipe(echo).subscribe();
      expectWritten(server).toBe('-m', { m: expected });
    };
    expect(() => marbles(test)).toThrow('The writes of connection 1 differ');
  });
});
