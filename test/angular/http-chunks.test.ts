// @vitest-environment jsdom
// The real HttpClient on a real server. test/browser repeats the cuts in Chromium, and loses a link.

import '@angular/compiler';
import * as http from '@angular/common/http';
import {
  HttpClient,
  HttpErrorResponse,
  HttpResponse,
  provideHttpClient,
  withFetch,
  withInterceptors,
} from '@angular/common/http';
import { createApplication } from '@angular/platform-browser';
import { catchError, concat, firstValueFrom, lastValueFrom, map, of, Subject, takeWhile, tap, toArray } from 'rxjs';
import { jsonLines, lines } from 'rxwire';
import { httpChunks } from 'rxwire/angular';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { httpServer } from '../sources/http/http-server.js';
import { observe } from '../support/observe.js';
import { zoneless } from './any-version.js';
import { noImageChecks } from './no-image-checks.js';

const STREAMED = { observe: 'events', responseType: 'text', reportProgress: true };
const eventually = (read) => expect.poll(read);
const all = (source$) => lastValueFrom(source$.pipe(toArray()));

/** jsdom asks before it sends to another origin. */
function corsServer(answer) {
  return httpServer(({ request, reply }) => {
    reply.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', 'authorization');
    reply.setHeader('content-type', 'text/plain; charset=utf-8');
    if (request.method === 'OPTIONS') reply.end();
    else answer?.(reply, request);
  });
}

describe.each([
  ['fetch', [withFetch()]],
  // It is the default until Angular 22.
  ['XMLHttpRequest', 'withXhr' in http ? [http.withXhr()] : []],
])('on %s', (_, backend) => {
  async function clientWith(...interceptors) {
    vi.spyOn(console, 'log').mockImplementation(() => {});
    const app = await createApplication({
      providers: [noImageChecks, zoneless(), provideHttpClient(...backend, withInterceptors(interceptors))],
    });
    onTestFinished(() => app.destroy());
    return app.injector.get(HttpClient);
  }

  it('emits each record as it arrives, with every character cut between events', async () => {
    const bytes = Buffer.from('\uFEFF"é€🙂\uFFFD"\n"b"\n');
    const server = await corsServer();
    const progress$ = new Subject();
    const events$ = (await clientWith()).get(server.url('/'), STREAMED);
    const seen = observe(
      events$.pipe(
        tap((event) => event.loaded && progress$.next(event.loaded)),
        httpChunks(),
        jsonLines(),
      ),
    );
    const { reply } = await server.exchange('/');
    for (const byte of bytes) await Promise.all([firstValueFrom(progress$), reply.write(Uint8Array.of(byte))]);
    expect([seen.values, seen.end]).toEqual([['é€🙂\uFFFD', 'b'], undefined]);
    reply.end('"c"');
    await eventually(() => seen.end).toBeDefined();
    expect([seen.values.length, seen.end]).toEqual([3, 'complete']);
  });

  it('lets an interceptor log in again, and emits nothing of the refusal', async () => {
    const server = await corsServer((reply, { headers }) =>
      headers.authorization === 'fresh' ? reply.end('welcome\n') : reply.writeHead(401).end('who are you?\n'),
    );
    const logIn = (request, next) =>
      next(request).pipe(catchError(() => next(request.clone({ setHeaders: { authorization: 'fresh' } }))));
    expect(await all((await clientWith(logIn)).get(server.url('/'), STREAMED).pipe(httpChunks(), lines()))).toEqual([
      'welcome',
    ]);
  });

  it('fails with the HttpErrorResponse of an error status, whose body is no chunk', async () => {
    const server = await corsServer((reply) => reply.writeHead(503).end('busy\n'));
    const seen = observe((await clientWith()).get(server.url('/'), STREAMED).pipe(httpChunks()));
    await eventually(() => seen.error).toBeInstanceOf(HttpErrorResponse);
    expect([seen.values, seen.error.status, seen.error.error]).toEqual([[], 503, 'busy\n']);
  });

  it('does not splice in a response that an interceptor asks for again', async () => {
    const server = await corsServer((reply) => reply.write('a\nhalf'));
    const again = (request, next) =>
      concat(next(request).pipe(takeWhile(({ loaded }) => !loaded, true)), next(request));
    const seen = observe((await clientWith(again)).get(server.url('/'), STREAMED).pipe(httpChunks(), lines()));
    await eventually(() => seen.end).toBe('EPIPE');
    expect(seen.values).toEqual(['a']);
  });

  it('aborts the request on unsubscribe', async () => {
    const server = await corsServer((reply) => reply.write('a\n'));
    expect(await firstValueFrom((await clientWith()).get(server.url('/'), STREAMED).pipe(httpChunks()))).toBe('a\n');
    expect(await (await server.exchange('/')).aborted).toBe(true);
  });

  it('emits a body that comes without progress whole, for each subscription', async () => {
    const server = await corsServer((reply, { url }) =>
      url === '/none' ? reply.writeHead(204).end() : reply.end('é'),
    );
    const cache = (request, next) =>
      request.url === '/cached' ? of(new HttpResponse({ body: 'kept' })) : next(request);
    const client = await clientWith(cache);
    const whole$ = client.get(server.url('/'), { ...STREAMED, reportProgress: false }).pipe(httpChunks());
    expect([await all(whole$), await all(whole$)]).toEqual([['é'], ['é']]);
    expect(await all(client.get('/cached', STREAMED).pipe(httpChunks()))).toEqual(['kept']);
    expect(await all(client.get(server.url('/none'), STREAMED).pipe(httpChunks()))).toEqual([]);
  });

  it('fails if an interceptor rewrites what was emitted', async () => {
    const server = await corsServer((reply) => reply.end('abc'));
    const shout = (request, next) =>
      next(request).pipe(map((event) => (event instanceof HttpResponse ? event.clone({ body: 'ABCD' }) : event)));
    await expect(all((await clientWith(shout)).get(server.url('/'), STREAMED).pipe(httpChunks()))).rejects.toThrow(
      'interceptor changed',
    );
  });

  it.each([
    ['observe', { responseType: 'text' }, 'end'],
    ['responseType', { observe: 'events', reportProgress: true }, 'write'],
  ])('names the options when %s is missing', async (_, options, send) => {
    const server = await corsServer((reply) => reply[send]('{"some":"text"}'));
    await expect(all((await clientWith()).get(server.url('/'), options).pipe(httpChunks()))).rejects.toThrow(
      'needs the options',
    );
  });
});
