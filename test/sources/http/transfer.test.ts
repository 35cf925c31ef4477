import { getEventListeners } from 'node:events';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { lastValueFrom, tap } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { Deferred } from '../../../src/deferred/deferred.js';
import { fromResponse } from '../../../src/sources/http/from-response.js';
import type { Transfer } from '../../../src/sources/http/transfer.js';
import { TransferPool } from '../../../src/sources/http/transfer-pool.js';
import { httpServer } from './http-server.js';

const reason = new Error('not wanted');
const cancelled = expect.objectContaining({ code: 'ECANCELED' });

describe('a transfer', () => {
  it.each([200, 404, 500, 999])('resolves with a response of status %i', async (status) => {
    const server = await httpServer(({ reply }) => reply.writeHead(status, 'Some Words').end('body'));
    const response = await new TransferPool().add(server.url('/'));
    expect(response).toBeInstanceOf(Response);
    expect([response.status, response.ok, response.statusText]).toEqual([status, status === 200, 'Some Words']);
    expect(await response.text()).toBe('body');
  });

  it('sends the method, headers and body of a Request, as changed by init', async () => {
    const server = await httpServer(async ({ request, reply }) =>
      reply.end(`${request.method} ${request.headers['x-tag']} ${await text(request)}`),
    );
    const request = new Request(server.url('/'), { method: 'PUT', body: 'data' });
    const echo = new TransferPool().add(request, { headers: { 'x-tag': 'a' } }).chain((response) => response.text());
    expect(echo.constructor).toBe(Deferred);
    expect(await echo).toBe('PUT a data');
  });

  it('takes a Request as its options, as fetch does', async () => {
    const server = await httpServer(({ request, reply }) => reply.end(`${request.method} ${request.url}`));
    const response = await new TransferPool().add(
      server.url('/b'),
      new Request(server.url('/a'), { method: 'DELETE' }),
    );
    expect(await response.text()).toBe('DELETE /b');
  });

  it('keeps the url, type and headers of a redirected response, in clones too', async () => {
    const headers = { 'content-type': 'text/csv', 'set-cookie': ['a=1', 'b=2'] };
    const server = await httpServer(({ request, reply }) =>
      request.url === '/old'
        ? reply.writeHead(302, { location: '/new' }).end()
        : reply.writeHead(201, headers).end('x'),
    );
    const response = await new TransferPool().add(new URL(server.url('/old')));
    for (const copy of [response.clone().clone(), response]) {
      expect([copy.url, copy.redirected, copy.status, copy.type]).toEqual([server.url('/new'), true, 201, 'basic']);
      expect(copy.headers.getSetCookie()).toEqual(['a=1', 'b=2']);
      expect(await copy.blob()).toMatchObject({ type: 'text/csv', size: 1 });
    }
  });

  it('rejects with the error of fetch for a network failure', async () => {
    const server = await httpServer(({ reply }) => reply.destroy());
    const transfer = new TransferPool().add(server.url('/'));
    await expect(transfer).rejects.toMatchObject({ name: 'TypeError', cause: expect.any(Error) });
    expect([transfer.status, transfer.phase]).toEqual(['rejected', 'done']);
  });

  it('gives what it had read ahead before the error of a body cut short', async () => {
    const broken = new TypeError('terminated');
    const chunks = [Uint8Array.of(1), Uint8Array.of(2)];
    const body = new ReadableStream(
      { pull: (controller) => (chunks.length ? controller.enqueue(chunks.shift()) : controller.error(broken)) },
      { highWaterMark: 0 },
    );
    const transfer = new TransferPool({ fetch: async () => new Response(body) }).add('http://127.0.0.1/');
    await nextTurn();
    expect(transfer.phase).toBe('done');
    const seen: number[] = [];
    await expect(lastValueFrom(fromResponse(transfer).pipe(tap((chunk) => seen.push(...chunk))))).rejects.toBe(broken);
    expect(seen).toEqual([1, 2]);
  });

  type Stop = (transfer: Transfer, controller: AbortController) => void;
  const atAnyTime: [string, Stop, unknown][] = [
    ['cancel()', (transfer) => transfer.cancel(), cancelled],
    ['fail()', (transfer) => transfer.fail(reason), reason],
    ['its signal', (_, controller) => controller.abort(reason), expect.objectContaining({ cause: reason })],
  ];

  it.each<[string, Stop, unknown]>([
    ...atAnyTime,
    ['reject()', (transfer) => transfer.reject(reason), reason],
    ['the cancel of its chain', (transfer) => transfer.chain().cancel(), cancelled],
    ['the cancel of its group', (transfer) => Deferred.all([transfer]).cancel(), cancelled],
  ])('is aborted on the wire by %s before the response', async (_, stop, expected) => {
    const server = await httpServer();
    const controller = new AbortController();
    const pool = new TransferPool();
    const transfer = pool.add(server.url('/'), { signal: controller.signal });
    const { aborted } = await server.exchange('/');
    stop(transfer, controller);
    expect(pool.transfers).toEqual([]);
    await expect(transfer).rejects.toEqual(expected);
    expect(await aborted).toBe(true);
  });

  it.each(atAnyTime)('is aborted on the wire by %s during the body, which fails', async (_, stop, expected) => {
    const server = await httpServer(({ reply }) => reply.write('a'));
    const controller = new AbortController();
    const transfer = new TransferPool().add(new Request(server.url('/'), { signal: controller.signal }));
    const body = (await transfer).text();
    stop(transfer, controller);
    expect([transfer.status, transfer.phase]).toEqual(['resolved', 'done']);
    await expect(body).rejects.toEqual(expected);
    expect(await (await server.exchange('/')).aborted).toBe(true);
  });

  it('leaves no listener on its signal, and is deaf to a cancel once it is done', async () => {
    const server = await httpServer(({ reply }) => reply.end('whole'));
    const { signal } = new AbortController();
    const transfer = new TransferPool().add(server.url('/'), { signal });
    expect(getEventListeners(signal, 'abort')).toHaveLength(1);
    const response = await transfer;
    await response.clone().text();
    transfer.cancel();
    expect(getEventListeners(signal, 'abort')).toHaveLength(0);
    expect(await response.text()).toBe('whole');
  });
});
