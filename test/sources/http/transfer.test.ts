import { getEventListeners } from 'node:events';
import { text } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { lastValueFrom, tap } from 'rxjs';
import { describe, expect, it, vi } from 'vitest';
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

  class Options {
    readonly #tag = 'from a getter';
    get headers() {
      return { 'x-tag': this.#tag };
    }
  }
  const referred = (url: string, referrerPolicy: ReferrerPolicy) =>
    new Request(url, { referrer: `${url}page?secret=1`, referrerPolicy });

  it.each<[string, (url: string) => Parameters<typeof fetch>]>([
    ['a referrer', (url) => [referred(url, 'unsafe-url')]],
    ['a referrer policy', (url) => [referred(url, 'origin')]],
    ['empty options', (url) => [referred(url, 'unsafe-url'), {}]],
    [
      'options that reset the referrer',
      (url) => [referred(url, 'unsafe-url'), { signal: AbortSignal.timeout(60_000) }],
    ],
    ['a referrer in the options', (url) => [url, { referrer: `${url}page`, priority: 'low' }]],
    ['a Request as options', (url) => [url, referred(url, 'origin')]],
    ['inherited options', (url) => [url, Object.create({ method: 'POST', body: 'data' })]],
    ['options of a class', (url) => [url, new Options()]],
    ['a cache mode', (url) => [new Request(url, { cache: 'no-store' })]],
    ['keepalive', (url) => [url, { method: 'POST', body: 'data', keepalive: true }]],
    ['a streamed body', (url) => [url, { method: 'POST', body: new Blob(['data']).stream(), duplex: 'half' }]],
  ])('sends just what fetch sends, given %s', async (_, argumentsFor) => {
    const server = await httpServer(async ({ request, reply }) =>
      reply.end(JSON.stringify([request.method, request.headers, await text(request)])),
    );
    const expected = await (await fetch(...argumentsFor(server.url('/')))).json();
    expect(await (await new TransferPool().add(...argumentsFor(server.url('/')))).json()).toEqual(expected);
  });

  it("hands fetch the options that a Request has no place for, such as Bun's proxy", async () => {
    const send = vi.fn(async () => new Response());
    const pool = new TransferPool({ fetch: send });
    await pool.add('http://127.0.0.1/', { method: 'POST', body: 'data' });
    await pool.add('http://127.0.0.1/', { proxy: 'http://127.0.0.1:1', referrerPolicy: 'no-referrer' });
    expect(send.mock.calls).toEqual([
      [expect.any(Request)],
      [expect.any(Request), { proxy: 'http://127.0.0.1:1', referrer: 'about:client', referrerPolicy: 'no-referrer' }],
    ]);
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
