import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Deferred } from '../../../src/deferred/deferred.js';
import type { Transfer } from '../../../src/sources/http/transfer.js';
import { TransferPool, type TransferPoolOptions } from '../../../src/sources/http/transfer-pool.js';
import { type Exchange, httpServer } from './http-server.js';

function makePool(options?: TransferPoolOptions): TransferPool {
  const pool = new TransferPool(options);
  onTestFinished(() => pool.close());
  return pool;
}

const phases = (pool: TransferPool): string[] => pool.transfers.map(({ phase }) => phase);
const textOf = (transfer: Transfer): Deferred<string> => transfer.chain((response) => response.text());

describe('TransferPool', () => {
  it('lists its transfers, and counts each until its body ends', async () => {
    const server = await httpServer(({ reply }) => reply.write('a'));
    const pool = makePool({ concurrency: 1 });
    const [first, second] = [pool.add(server.url('/1')), pool.add(server.url('/2'))];
    expect(pool.transfers.map(({ request }) => request.url)).toEqual([server.url('/1'), server.url('/2')]);
    expect(phases(pool)).toEqual(['requesting', 'queued']);
    await first;
    await nextTurn();
    expect([phases(pool), server.paths]).toEqual([['receiving', 'queued'], ['/1']]);
    (await server.exchange('/1')).reply.end('b');
    expect(await textOf(first)).toBe('ab');
    await second;
    expect(phases(pool)).toEqual(['receiving']);
  });

  it('keeps to its limits on the wire over many transfers', async () => {
    const open = [0, 0];
    const peaks = { total: 0, host: 0 };
    const serverFor = (index: number) =>
      httpServer(({ request, reply }) => {
        peaks.host = Math.max(peaks.host, ++open[index]);
        peaks.total = Math.max(peaks.total, open[0] + open[1]);
        reply.write('path ', () => {
          open[index]--;
          reply.end(request.url);
        });
      });
    const servers = [await serverFor(0), await serverFor(1)];
    const pool = makePool({ concurrency: 3, concurrencyPerHost: 2 });
    const paths = Array.from({ length: 40 }, (_, index) => `/${index}`);
    const bodies = Deferred.all(paths.map((path, index) => textOf(pool.add(servers[index < 20 ? 0 : 1].url(path)))));
    expect(phases(pool).flatMap((phase, index) => (phase === 'queued' ? [] : index))).toEqual([0, 1, 20]);
    expect(await bodies).toEqual(paths.map((path) => `path ${path}`));
    expect(peaks.total).toBeLessThanOrEqual(3);
    expect(peaks.host).toBeLessThanOrEqual(2);
    expect(pool.transfers).toEqual([]);
  });

  it.each(['concurrency', 'concurrencyPerHost'] as const)('takes a new %s while it runs', async (limit) => {
    const server = await httpServer();
    const pool = makePool({ [limit]: 1 });
    const [first, second] = ['/1', '/2', '/3'].map((path) => pool.add(server.url(path)));
    pool[limit] = 2;
    expect(phases(pool)).toEqual(['requesting', 'requesting', 'queued']);
    pool[limit] = 1;
    (await server.exchange('/1')).reply.end();
    await textOf(first);
    await nextTurn();
    expect([pool[limit], phases(pool)]).toEqual([1, ['requesting', 'queued']]);
    second.cancel();
    await server.exchange('/3');
  });

  const unfinished = ({ reply }: Exchange): unknown => reply.write('a');
  type Case = [string, (exchange: Exchange) => unknown, ((transfer: Transfer, sent: Exchange) => unknown)?, string?];

  it.each<Case>([
    ['an empty body that nobody reads', ({ reply }) => reply.end()],
    ['a small body that nobody reads', ({ reply }) => reply.end('x'.repeat(60_000))],
    ['a 204', ({ reply }) => reply.writeHead(204).end()],
    ['a HEAD', ({ reply }) => reply.writeHead(200, { 'content-length': 1e6 }).end(), undefined, 'HEAD'],
    ['a large body that is read', ({ reply }) => reply.end('x'.repeat(1e6)), textOf],
    ['a cancelled body', unfinished, async (transfer) => (await transfer).body?.cancel()],
    ['a broken body that nobody reads', unfinished, (transfer, { reply }) => transfer.then(() => reply.destroy())],
    ['a network failure', ({ reply }) => reply.destroy(), (transfer) => transfer.catch(() => {})],
  ])('frees the slot after %s', async (_, answer, act, method = 'GET') => {
    const server = await httpServer((sent) => (sent.request.url === '/1' ? answer(sent) : sent.reply.end('next')));
    const pool = makePool({ concurrency: 1 });
    const [first, second] = [pool.add(server.url('/1'), { method }), pool.add(server.url('/2'))];
    await act?.(first, await server.exchange('/1'));
    expect(await textOf(second)).toBe('next');
    expect([first.phase, pool.transfers]).toEqual(['done', []]);
  });

  it('reads only a little of a large body ahead of its reader', async () => {
    let pulled = 0;
    const pull = (controller: ReadableStreamDefaultController): void => {
      if (++pulled > 1000) controller.close();
      else controller.enqueue(new Uint8Array(16_384));
    };
    const pool = makePool({ fetch: async () => new Response(new ReadableStream({ pull }, { highWaterMark: 0 })) });
    pool.add('http://127.0.0.1/');
    await nextTurn();
    expect([pulled, phases(pool)]).toEqual([4, ['receiving']]);
  });

  it('never sends a transfer that was cancelled while it waited, even together with the one before it', async () => {
    const server = await httpServer(({ reply }) => reply.end());
    const send = vi.fn((request: Request) => fetch(request));
    const pool = makePool({ concurrency: 1, fetch: send });
    const controller = new AbortController();
    for (const path of ['/1', '/2', '/3']) pool.add(server.url(path), { signal: controller.signal });
    const last = pool.add(server.url('/last'));
    controller.abort();
    expect(pool.add(server.url('/4'), { signal: controller.signal }).status).toBe('cancelled');
    await last;
    expect(send.mock.calls.map(([{ url }]) => url)).toEqual([server.url('/1'), server.url('/last')]);
  });

  it('lets hosts take turns, each in its own order', async () => {
    const send = vi.fn(async (_: Request) => new Response());
    const pool = makePool({ concurrency: 1, fetch: send });
    const urls = ['1/a', '1/b', '1/c', '2/a', '2/b'].map((rest) => `http://127.0.0.1:${rest}`);
    await Deferred.all(urls.map((url) => pool.add(url)));
    expect(send.mock.calls.map(([{ url }]) => url.slice(-3))).toEqual(['1/a', '1/b', '2/a', '1/c', '2/b']);
  });

  it('cancels all when it is closed, and takes no more', async () => {
    const server = await httpServer(({ request, reply }) => request.url === '/1' && reply.write('a'));
    const pool = makePool({ concurrency: 2 });
    const [receiving, requesting, queued] = ['/1', '/2', '/3'].map((path) => pool.add(server.url(path)));
    const [response, one, two] = await Promise.all([receiving, server.exchange('/1'), server.exchange('/2')]);
    pool.close();
    expect([pool.closed, pool.transfers, requesting.status, queued.status]).toEqual([
      true,
      [],
      'cancelled',
      'cancelled',
    ]);
    await expect(response.text()).rejects.toMatchObject({ code: 'ECANCELED' });
    expect([await one.aborted, await two.aborted, server.paths.length]).toEqual([true, true, 2]);
    expect(() => pool.add(server.url('/4'))).toThrow(expect.objectContaining({ code: 'EPIPE' }));
  });

  it('rejects each transfer of a long queue when fetch throws', async () => {
    const boom = new Error('boom');
    const fetch = vi.fn<() => Promise<Response>>(() => {
      throw boom;
    });
    const pool = makePool({ concurrency: 1, fetch: fetch.mockResolvedValueOnce(new Response()) });
    const results = await Promise.allSettled(Array.from({ length: 3000 }, () => pool.add('http://127.0.0.1/')));
    expect(results.filter((result) => result.status === 'rejected' && result.reason === boom)).toHaveLength(2999);
  });

  it('throws ENOSPC for a transfer that would wait beyond maxQueue', () => {
    const pool = makePool({ concurrencyPerHost: 1, maxQueue: 1, fetch: () => new Promise(() => {}) });
    const add = (port: number): Transfer => pool.add(`http://127.0.0.1:${port}/`);
    add(1);
    add(1);
    expect(() => add(1)).toThrow(
      expect.objectContaining({ code: 'ENOSPC', message: expect.stringMatching(/maxQueue/) }),
    );
    add(2);
    expect(phases(pool)).toEqual(['requesting', 'queued', 'requesting']);
  });

  it('refuses bad arguments at once', () => {
    const pool = makePool({ fetch: vi.fn() });
    expect(() => new TransferPool({ concurrency: 0 })).toThrow(RangeError);
    expect(() => new TransferPool({ fetch: 1 as never })).toThrow(/^fetch must/);
    expect(() => Object.assign(pool, { concurrencyPerHost: '2' })).toThrow(/^concurrencyPerHost must/);
    expect(() => pool.add('not a url')).toThrow(TypeError);
    expect(() => pool.add('http://127.0.0.1/', { signal: {} as never })).toThrow(/^signal must/);
    expect(pool.transfers).toEqual([]);
  });
});
