import { once } from 'node:events';
import { firstValueFrom } from 'rxjs';
import { connectWebSocket, webSocketMessage } from 'rxwire';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { WebSocket } from 'ws';
import { observe } from '../../support/observe.js';
import { until } from '../../support/sockets.js';
import { webSocketPair, webSocketServer } from './web-socket-server.js';

const MIB = 2 ** 20;

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

describe('on virtual time', () => {
  /** As in a browser, what is sent stays in `bufferedAmount` until a later task: here, until the test lowers it. */
  class ScriptedSocket extends EventTarget {
    readyState = 1;
    protocol = '';
    bufferedAmount = 0;
    send(data) {
      this.bufferedAmount += data.length;
    }
    close = vi.fn();
    fire(type, fields) {
      this.dispatchEvent(Object.assign(new Event(type), fields));
    }
  }

  function connected(options = {}) {
    vi.useFakeTimers();
    let socket: ScriptedSocket;
    class Caught extends ScriptedSocket {
      constructor() {
        super();
        socket = this;
      }
    }
    const seen = observe(connectWebSocket('ws://127.0.0.1', { WebSocket: Caught, ...options }));
    socket.fire('open');
    const [c] = seen.values;
    return { c, socket, closed: observe(c.closed) };
  }

  it('hands a hidden page more at a time, within maxWriteBuffer', () => {
    vi.stubGlobal('document', { visibilityState: 'hidden' });
    const { c, socket } = connected();
    c.write(new Uint8Array(40 * MIB));
    expect(socket.bufferedAmount).toBe(16 * MIB + 65_536);
    const small = connected({ maxWriteBuffer: MIB });
    for (let count = 0; count < 2; count++) small.c.write(new Uint8Array(MIB));
    expect(small.socket.bufferedAmount).toBe(MIB + 65_536);
  });

  it('does so too after a poll that came late, and until one is on time', () => {
    const { c, socket } = connected();
    c.write(new Uint8Array(40 * MIB));
    expect(socket.bufferedAmount).toBe(2 * 65_536);
    socket.bufferedAmount = 0;
    vi.setSystemTime(Date.now() + 1000);
    vi.advanceTimersByTime(1);
    expect(socket.bufferedAmount).toBe(16 * MIB + 65_536);
    socket.bufferedAmount = 0;
    vi.advanceTimersByTime(1);
    expect(socket.bufferedAmount).toBe(2 * 65_536);
  });

  it('goes on at a message, with no timer', () => {
    const { c, socket } = connected();
    c.write(new Uint8Array(3 * 65_536));
    socket.bufferedAmount = 0;
    socket.fire('message', { data: 'more' });
    expect([c.writeBuffered, vi.getTimerCount()]).toEqual([0, 0]);
  });

  it.each([
    [0, 'complete'],
    [100_000, 'EPIPE'],
  ])('with %i bytes left at a close that comes between polls, ends as %s', (left, end) => {
    const { c, socket, closed } = connected();
    c.write(new Uint8Array(2 * 65_536));
    Object.assign(socket, { bufferedAmount: left, readyState: 3 }).fire('close', { code: 1000, wasClean: true });
    expect(closed.end).toBe(end);
  });

  it('reports what a hidden page had handed over and the socket never sent', () => {
    vi.stubGlobal('document', { visibilityState: 'hidden' });
    const { c, socket, closed } = connected();
    c.write(new Uint8Array(MIB));
    socket.fire('close', { code: 1000, wasClean: true });
    expect(closed.error.message).toContain(`${MIB} bytes unsent`);
  });

  it.each([
    ['writeTimeout', () => {}],
    ['linger', (c) => c.close()],
  ])('counts a large message on its way as progress for %s', (option, then) => {
    const { c, socket, closed } = connected({ messages: true, [option]: 500 });
    c.write(webSocketMessage(), new Uint8Array(MIB));
    then(c);
    for (let step = 0; step < 10; step++) {
      socket.bufferedAmount -= 1000;
      vi.advanceTimersByTime(300);
    }
    expect(closed.end).toBeUndefined();
    vi.advanceTimersByTime(600);
    expect(closed.end).toBe('ETIMEDOUT');
  });

  it("takes a standard socket's own error as the cause of a 1006", () => {
    const { c, socket, closed } = connected();
    const error = new TypeError('');
    socket.fire('error', { error });
    expect([closed.error.closeCode, closed.error.cause, c.closeCode]).toEqual([1006, error, 1006]);
  });
});

// Node has a global WebSocket from version 22.
describe.each([['ws', WebSocket], ...(globalThis.WebSocket ? [['the global WebSocket', globalThis.WebSocket]] : [])])(
  'with %s',
  (_, Socket) => {
    const options = { WebSocket: Socket, messages: true };

    it.each([['replies and closes', 'ok'], ['just closes']])(
      'succeeds if the peer reads all, then %s',
      async (_, reply) => {
        const neverFires = { now: () => 0, schedule: () => ({ unsubscribe() {} }) };
        const { c, peer } = await webSocketPair({ ...options, scheduler: neverFires });
        c.write(webSocketMessage(), new Uint8Array(15 * MIB));
        await once(peer, 'message');
        if (reply) peer.send(reply);
        peer.close(1000);
        await c.closed;
        expect(c.bytesWritten).toBe(15 * MIB + 5);
      },
    );

    it('fails if the peer closes and leaves with a message unsent', async () => {
      const { c, peer } = await webSocketPair(options);
      peer.pause();
      c.write(webSocketMessage(), new Uint8Array(15 * MIB));
      peer.close(1000);
      await until(() => c.handle.readyState !== WebSocket.OPEN);
      // Longer than the longest poll.
      await firstValueFrom(c.idle(100));
      peer.terminate();
      await expect(c.closed).rejects.toThrow('bytes unsent');
    });

    it('gives 1006 for a lost link', async () => {
      const { c, peer } = await webSocketPair(options);
      peer.terminate();
      await expect(c.closed).rejects.toMatchObject({ closeCode: 1006, message: expect.stringContaining('was lost') });
      expect(c.closeCode).toBe(1006);
    });
  },
);

it.runIf(globalThis.WebSocket)('says where the global WebSocket could not connect', async () => {
  const { url } = await webSocketServer({ verifyClient: () => false });
  const failure = { closeCode: 1006, message: `Could not connect to ${url}/` };
  await expect(firstValueFrom(connectWebSocket(`${url}/?token=1`))).rejects.toMatchObject(failure);
});
