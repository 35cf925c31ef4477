import { gzipSync } from 'node:zlib';
import { count, firstValueFrom, lastValueFrom, type Observable, retry, tap, toArray } from 'rxjs';
import { describe, expect, it } from 'vitest';
import { paced } from '../../../src/operators/flow/paced.js';
import { jsonLines } from '../../../src/operators/framing/plurals.js';
import { type DownloadProgress, fromResponse } from '../../../src/sources/http/from-response.js';
import { httpServer } from './http-server.js';

async function textOf(source: Observable<Uint8Array>): Promise<string> {
  return Buffer.concat(await lastValueFrom(source.pipe(toArray()))).toString();
}

describe('fromResponse', () => {
  it('emits the body, whatever the status, with progress before each chunk', async () => {
    const server = await httpServer(({ reply }) => reply.writeHead(404, { 'content-length': 5 }).write('ab'));
    const progress: DownloadProgress[] = [];
    const body = fromResponse(await fetch(server.url('/')), { onProgress: (step) => progress.push(step) });
    const { reply } = await server.exchange('/');
    expect(await textOf(body.pipe(tap(() => progress.length === 1 && reply.end('cde'))))).toBe('abcde');
    expect(progress).toEqual([
      { loaded: 2, total: 5 },
      { loaded: 5, total: 5 },
    ]);
  });

  it('does not take the length of a compressed body for its size', async () => {
    const packed = gzipSync('tiny');
    const headers = { 'content-encoding': 'gzip', 'content-length': packed.length };
    const server = await httpServer(({ reply }) => reply.writeHead(200, headers).end(packed));
    const progress: DownloadProgress[] = [];
    const body = fromResponse(fetch(server.url('/')), { onProgress: (step) => progress.push(step) });
    expect(await textOf(body)).toBe('tiny');
    expect(progress).toEqual([{ loaded: 4, total: undefined }]);
  });

  it.each([
    ['HEAD', 200],
    ['GET', 304],
  ])('completes empty for a %s with status %i, in spite of its length', async (method, status) => {
    const server = await httpServer(({ reply }) => reply.writeHead(status, { 'content-length': 9 }).end());
    expect(await textOf(fromResponse(fetch(server.url('/'), { method })))).toBe('');
  });

  it.each([
    ['a length', { 'content-length': 100 }, 'after 4 of 100 bytes'],
    ['a length and Connection: close', { 'content-length': 100, connection: 'close' }, 'after 4 of 100 bytes'],
    ['chunks', {}, 'after 4 bytes'],
  ])('fails with EPIPE, behind the whole records, for a body with %s that is cut short', async (_, headers, text) => {
    const server = await httpServer(({ reply }) => reply.writeHead(200, headers).write('1\n23'));
    const response = await fetch(server.url('/'));
    const { request } = await server.exchange('/');
    const records: unknown[] = [];
    const cutAtFirstRecord = tap((record) => records.push(record) && request.socket.end());
    const download = lastValueFrom(fromResponse(response).pipe(jsonLines(), cutAtFirstRecord));
    await expect(download).rejects.toMatchObject({ code: 'EPIPE', message: expect.stringContaining(text) });
    expect(records).toEqual([1]);
  });

  it('holds a response made by hand to its length, and passes its own errors on unchanged', async () => {
    const short = new Response('ab', { headers: { 'content-length': '3' } });
    await expect(textOf(fromResponse(short))).rejects.toMatchObject({ code: 'EPIPE' });
    const own = new TypeError('own');
    const failing = new Response(new ReadableStream({ pull: (controller) => controller.error(own) }));
    await expect(textOf(fromResponse(failing))).rejects.toBe(own);
    const onProgress = (): never => {
      throw own;
    };
    await expect(textOf(fromResponse(new Response('a'), { onProgress }))).rejects.toBe(own);
  });

  it('reads a download no further ahead than the chunk that a slow consumer is in', async () => {
    const RECORDS = 2000;
    const record = `${JSON.stringify('x'.repeat(997))}\n`;
    const server = await httpServer(({ reply }) => reply.end(record.repeat(RECORDS)));
    let handled = 0;
    let before = 0;
    const unhandledAtEachChunk: number[] = [];
    const onProgress = ({ loaded }: DownloadProgress): void => {
      unhandledAtEachChunk.push(before - handled * record.length);
      before = loaded;
    };
    const slowly = (): Promise<number> => new Promise((resolve) => setImmediate(() => resolve(++handled)));
    const records = fromResponse(fetch(server.url('/')), { onProgress }).pipe(jsonLines(), paced(slowly), count());
    expect(await lastValueFrom(records)).toBe(RECORDS);
    expect(unhandledAtEachChunk.length).toBeGreaterThan(1);
    expect(Math.max(...unhandledAtEachChunk)).toBeLessThan(record.length);
  });

  it('aborts the download when it is unsubscribed', async () => {
    const server = await httpServer(({ reply }) => reply.write('a'));
    await firstValueFrom(fromResponse(await fetch(server.url('/'))));
    expect(await (await server.exchange('/')).aborted).toBe(true);
  });

  it('aborts a request that has no response yet', async () => {
    const server = await httpServer();
    const subscription = fromResponse((signal) => fetch(server.url('/'), { signal })).subscribe();
    const { aborted } = await server.exchange('/');
    subscription.unsubscribe();
    expect(await aborted).toBe(true);
  });

  it('cancels the body of a response that comes after the unsubscribe', async () => {
    const server = await httpServer(({ reply }) => reply.write('a'));
    fromResponse(fetch(server.url('/')))
      .subscribe()
      .unsubscribe();
    expect(await (await server.exchange('/')).aborted).toBe(true);
  });

  it('fetches anew for a retry when it is given a function', async () => {
    const server = await httpServer(({ reply }) => (server.paths.length === 1 ? reply.destroy() : reply.end('again')));
    expect(await textOf(fromResponse(() => fetch(server.url('/'))).pipe(retry(1)))).toBe('again');
  });

  it('refuses a body that has been read, and what is not a response', async () => {
    const body = fromResponse(new Response('a'));
    await textOf(body);
    await expect(textOf(body)).rejects.toMatchObject({ code: 'EBUSY' });
    expect(() => fromResponse('/data' as never)).toThrow(/^response must be/);
    expect(() => fromResponse(new Response(), { onProgress: 1 as never })).toThrow(/^onProgress must be/);
    await expect(textOf(fromResponse(() => undefined as never))).rejects.toThrow(/^response must be/);
  });
});
