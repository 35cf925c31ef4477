import { once } from 'node:events';
import { firstValueFrom, fromEvent, lastValueFrom, map, mergeMap, Subject, take, toArray } from 'rxjs';
import {
  connectWebSocket,
  encode,
  fromWebSocket,
  line,
  lines,
  open,
  reconnect,
  serve,
  session,
  webSocketMessage,
  webSocketMessages,
  writeTo,
} from 'rxwire';
import { expect, it, onTestFinished } from 'vitest';
import { WebSocket } from 'ws';
import { observe } from '../../support/observe.js';
import { webSocketServer } from './web-socket-server.js';

/** Both ends of an open WebSocket, as `ws` gives them. */
async function sockets() {
  const { server, url } = await webSocketServer();
  const client = new WebSocket(url);
  const [[accepted]] = await Promise.all([once(server, 'connection'), once(client, 'open')]);
  return { client, accepted };
}

it('serves the clients of a ws server, with messages of both kinds and their close codes', async () => {
  const { server, url } = await webSocketServer();
  const message = webSocketMessage();
  const served = [];
  const serving = fromEvent(server, 'connection', (socket) => socket)
    .pipe(
      mergeMap((socket) => fromWebSocket(socket, { messages: true, normalCodes: [4001] })),
      serve((c) => {
        served.push(c);
        return c.pipe(webSocketMessages(), encode(message), writeTo(c));
      }),
    )
    .subscribe();
  onTestFinished(() => serving.unsubscribe());

  for (const sent of ['é', Uint8Array.of(1, 2), '']) {
    const c = await open(connectWebSocket(url, { WebSocket, messages: true }));
    expect(await c.request(message.encode(sent), message)).toEqual(sent);
    c.close(4001, 'bye');
    await served.at(-1).closed;
  }
  expect(served.map((c) => [c.closeCode, c.closeReason])).toEqual(Array(3).fill([4001, 'bye']));
});

it('emits at once, is a byte stream by default, and closes the socket on unsubscribe', async () => {
  const { client, accepted } = await sockets();
  const seen = observe(fromWebSocket(accepted));
  const [c] = seen.values;
  expect(c.handle).toBe(accepted);
  client.send('a');
  client.send(Buffer.from('b\n'));
  expect(await c.read(line())).toBe('ab');
  seen.subscription.unsubscribe();
  expect((await once(client, 'close'))[0]).toBe(1000);
});

it('reads what came while the socket was paused for a login', async () => {
  const { client, accepted } = await sockets();
  accepted.pause();
  await new Promise((resolve) => client.send('early\n', resolve));
  expect(await firstValueFrom(fromWebSocket(accepted).pipe(session(lines())))).toBe('early');
});

it('stops a client that is faster than its reader', async () => {
  const { client, accepted } = await sockets();
  const c = await open(fromWebSocket(accepted, { highWaterMark: 4 }));
  client.send('unread\n');
  await once(accepted, 'message');
  expect(accepted.isPaused).toBe(true);
  expect(await c.read(line())).toBe('unread');
  expect(accepted.isPaused).toBe(false);
});

it('fails only the session of a socket that has closed meanwhile, so the server goes on', async () => {
  const [gone, live] = [await sockets(), await sockets()];
  gone.client.close();
  await once(gone.accepted, 'close');
  const accepted$ = new Subject();
  const errors = [];
  const first = firstValueFrom(
    accepted$.pipe(
      mergeMap((socket) => fromWebSocket(socket)),
      serve(lines(), { onError: (error) => errors.push([error.code, error.message]) }),
    ),
  );
  accepted$.next(gone.accepted);
  accepted$.next(live.accepted);
  live.client.send('here\n');
  expect(await first).toBe('here');
  expect(errors).toEqual([['EPIPE', 'The WebSocket is closed already']]);
});

it('ends with a socket that is closing', async () => {
  const { accepted } = await sockets();
  accepted.close(1000);
  expect(await lastValueFrom(fromWebSocket(accepted).pipe(session(lines()), toArray()))).toEqual([]);
});

it('waits for a socket that is connecting, and makes a new one for each dial', async () => {
  const { server, url } = await webSocketServer();
  server.on('connection', (peer, { headers }) => peer.send(`${headers.authorization}\n`, () => peer.close()));
  let token = 0;
  const greetings$ = fromWebSocket(() => new WebSocket(url, { headers: { authorization: `t${++token}` } })).pipe(
    session(lines()),
    reconnect({ minDelay: 1 }),
  );
  expect(await lastValueFrom(greetings$.pipe(take(2), toArray()))).toEqual(['t1', 't2']);
});

it('fails if the handshake does, and aborts one that is no longer wanted', async () => {
  const { url } = await webSocketServer({ verifyClient: () => false });
  await expect(open(fromWebSocket(new WebSocket(url)))).rejects.toThrow('401');
  const socket = new WebSocket(url);
  fromWebSocket(socket).subscribe().unsubscribe();
  expect(socket.readyState).not.toBe(WebSocket.CONNECTING);
});

it('serves one subscription, and refuses bad arguments at once', async () => {
  const { accepted } = await sockets();
  const source$ = fromWebSocket(accepted).pipe(map(() => 'open'));
  expect([observe(source$).values, observe(source$).end]).toEqual([['open'], 'EBUSY']);
  expect(() => fromWebSocket('ws://127.0.0.1')).toThrow('socket must be a WebSocket');
  expect(() => fromWebSocket(accepted, { messages: 'yes' })).toThrow('messages');
  expect(observe(fromWebSocket(() => undefined)).end).toBe('TypeError');
});
