import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { firstValueFrom, lastValueFrom, map, NEVER, Subject, take, toArray } from 'rxjs';
import { fromServerSentEvents, paced, TransferPool } from 'rxwire';
import { describe, expect, it, vi } from 'vitest';
import { EventStreamError } from '../../../../src/sources/http/event-source/event-stream-error.js';
import { observe } from '../../../support/observe.js';
import { httpServer } from '../http-server.js';

const STREAM = { 'content-type': 'text/event-stream' };
const QUICK = { reconnect: { minDelay: 1 } };

const dataOf = (events$) =>
  lastValueFrom(
    events$.pipe(
      map(({ data }) => data),
      toArray(),
    ),
  );
const failureOf = (events$) =>
  dataOf(events$).then(
    () => expect.unreachable(),
    (error) => error,
  );

/** Gives one answer to each request, and then a 204. An answer is the body of a stream, or a function of the reply. */
async function eventServer(...answers) {
  const requests = [];
  const server = await httpServer(async ({ request, reply }) => {
    const { method, url, headers } = request;
    const answer = answers[requests.length] ?? (() => reply.writeHead(204).end());
    requests.push({ method, url, headers, id: headers['last-event-id'], body: await text(request) });
    if (typeof answer === 'string') reply.writeHead(200, STREAM).end(answer);
    else answer(reply);
  });
  return { ...server, url: server.url('/'), requests };
}

describe('a GET', () => {
  it('resumes from the last id after an end, a cut and a reset, until a 204', async () => {
    const cut = (reply) => reply.writeHead(200, STREAM).write('id: 3\ndata: ha', () => reply.destroy());
    const { url, requests } = await eventServer(
      'retry: 1\nid: é🙂\ndata: a\n\n',
      cut,
      (reply) => reply.destroy(),
      'data: b\n\n',
    );
    expect(await lastValueFrom(fromServerSentEvents(new URL(url)).pipe(toArray()))).toEqual([
      { data: 'a', event: 'message', id: 'é🙂', retry: 1 },
      { data: 'b', event: 'message', id: 'é🙂', retry: 1 },
    ]);
    expect(requests.map(({ id }) => id && Buffer.from(id, 'latin1').toString())).toEqual([
      undefined,
      ...Array(4).fill('é🙂'),
    ]);
    expect(requests[0].headers).toMatchObject({ accept: 'text/event-stream', 'cache-control': 'no-cache' });
  });

  it('gives a function the last id for each attempt, and keeps its headers', async () => {
    const { url, requests } = await eventServer('id: 8\ndata: a\n\n');
    let token = 0;
    const request = async (id) =>
      new Request(`${url}?after=${id}`, { headers: { authorization: `t${++token}`, accept: '*/*' } });
    await dataOf(fromServerSentEvents(request, { ...QUICK, lastEventId: '7' }));
    expect(requests.map(({ url, id, headers }) => [url, id, headers.authorization, headers.accept])).toEqual([
      ['/?after=7', '7', 't1', '*/*'],
      ['/?after=8', '8', 't2', '*/*'],
    ]);
  });

  it("leaves the caller's Request as it was", async () => {
    const { url } = await eventServer('id: 1\ndata: a\n\n');
    const request = new Request(url);
    await dataOf(fromServerSentEvents(request, QUICK));
    expect([...request.headers]).toEqual([]);
  });

  it('gives up with the error of fetch when the attempts are used up', async () => {
    const { url, requests } = await eventServer(...Array(3).fill((reply) => reply.destroy()));
    const error = await failureOf(fromServerSentEvents(url, { reconnect: { minDelay: 1, attempts: 1 } }));
    expect([error.message, requests.length]).toEqual(['fetch failed', 2]);
  });

  it('goes through a TransferPool, and passes on the options of the codec', async () => {
    const { url } = await eventServer('data: a\n\ndata: b');
    const pool = new TransferPool({ concurrency: 1 });
    const fetch = vi.fn((request) => pool.add(request));
    expect(await dataOf(fromServerSentEvents(url, { ...QUICK, fetch, tail: 'emit' }))).toEqual(['a', 'b']);
    expect(fetch).toHaveBeenCalledTimes(2);
  });
});

describe('a POST', () => {
  const post = (url) => new Request(url, { method: 'POST', body: 'question' });

  it('is sent once for each subscription, even with a `when` that always says yes', async () => {
    const created = (reply) => reply.writeHead(201, STREAM).end('data: b\n\n');
    const { url, requests } = await eventServer('retry: 1\ndata: a\n\n', created);
    const answer$ = fromServerSentEvents(post(url), { reconnect: { when: () => true } });
    expect([await dataOf(answer$), await dataOf(answer$)]).toEqual([['a'], ['b']]);
    expect(requests.map(({ body }) => body)).toEqual(['question', 'question']);
  });

  it.each([
    ['half an event', 'data: ha', { code: 'EPIPE' }],
    ['a lost link', (reply) => reply.destroy(), { message: 'fetch failed' }],
  ])('fails at %s', async (_, answer, expected) => {
    const { url, requests } = await eventServer(answer);
    expect(await failureOf(fromServerSentEvents(post(url), QUICK))).toMatchObject(expected);
    expect(requests).toHaveLength(1);
  });

  it('is repeated if it is idempotent', async () => {
    const { url, requests } = await eventServer('id: 1\ndata: a\n\n');
    await dataOf(fromServerSentEvents(post(url), { ...QUICK, idempotent: true }));
    expect(requests.map(({ body, id }) => [body, id])).toEqual([
      ['question', undefined],
      ['question', '1'],
    ]);
  });
});

describe('a response that is no event stream', () => {
  it.each([
    [429, { ...STREAM, 'retry-after': '5' }, '{"error":"slow down"}', 'status 429: "{\\"error\\":\\"slow down\\"}"'],
    [200, { 'content-type': 'text/html' }, '<h1>Log in', 'the content type text/html: "<h1>Log in"'],
    [200, {}, '', 'no content type'],
  ])('is an error with its status and body: %i %j', async (status, headers, body, message) => {
    const { url, requests } = await eventServer((reply) => reply.writeHead(status, headers).end(body));
    const error = await failureOf(fromServerSentEvents(url, QUICK));
    expect(error).toBeInstanceOf(EventStreamError);
    expect(error).toMatchObject({ code: 'EBADMSG', status, body });
    expect(error.message).toBe(`Expected a text/event-stream, but the response has ${message}`);
    expect([error.headers.get('retry-after'), requests.length]).toEqual([headers['retry-after'] ?? null, 1]);
  });

  it.each([
    ['long', '€'.repeat(5000), '€'.repeat(341)],
    ['stalled', 'so far', 'so far'],
  ])('gives the start of a %s body, and aborts the rest', async (_, sent, body) => {
    const server = await eventServer((reply) => reply.writeHead(500).write(sent));
    expect((await failureOf(fromServerSentEvents(server.url))).body).toBe(body);
    expect(await (await server.exchange('/')).aborted).toBe(true);
  });

  it('is asked for again if `when` says so', async () => {
    const { url } = await eventServer((reply) => reply.writeHead(503).end(), 'data: a\n\n');
    const when = (error) => !(error instanceof EventStreamError) || error.status >= 500;
    expect(await dataOf(fromServerSentEvents(url, { reconnect: { minDelay: 1, when } }))).toEqual(['a']);
  });
});

describe('stopping', () => {
  it.each([
    ['before the response', () => {}],
    ['in the body', (reply) => reply.writeHead(200, STREAM).write(': hi\n')],
  ])('aborts the request on unsubscribe %s', async (_, answer) => {
    const server = await httpServer();
    const status = new Subject();
    const seen = observe(fromServerSentEvents(server.url('/'), { reconnect: { status } }));
    const { reply, aborted } = await server.exchange('/');
    if (answer(reply) !== undefined) expect(await firstValueFrom(status)).toEqual({ state: 'connected' });
    seen.subscription.unsubscribe();
    expect([await aborted, seen.end]).toEqual([true, undefined]);
  });

  it('sends nothing if it is unsubscribed while the function works', async () => {
    const fetch = vi.fn();
    const target = Promise.resolve('http://127.0.0.1/');
    fromServerSentEvents(() => target, { fetch })
      .subscribe()
      .unsubscribe();
    await new Promise(setImmediate);
    expect(fetch).not.toHaveBeenCalled();
  });

  it.each(['connecting', 'connected', 'waiting'])(
    "is ECANCELED when the Request's signal aborts while %s",
    async (when) => {
      const { url, requests } = await eventServer('retry: 600000\n\n');
      const controller = new AbortController();
      const status = ({ state }) => state === when && controller.abort('enough');
      const events$ = fromServerSentEvents(new Request(url, { signal: controller.signal }), { reconnect: { status } });
      expect(await failureOf(events$)).toMatchObject({ code: 'ECANCELED', cause: 'enough' });
      expect(requests).toHaveLength(when === 'connecting' ? 0 : 1);
    },
  );
});

it('stops a fast server for a consumer that is stuck', async () => {
  const server = await httpServer();
  const handled = vi.fn(() => NEVER);
  const seen = observe(fromServerSentEvents(server.url('/')).pipe(paced(handled), take(1)));
  const { reply } = await server.exchange('/');
  const event = `data: ${'x'.repeat(65_000)}\n\n`;
  const drains = () =>
    once(reply, 'drain', { signal: AbortSignal.timeout(500) }).then(
      () => true,
      () => false,
    );
  let sent = 0;
  reply.writeHead(200, STREAM);
  while (++sent < 2000 && (reply.write(event) || (await drains())));
  expect(sent).toBeLessThan(2000);
  await expect.poll(() => handled.mock.calls.length).toBe(1);
  seen.subscription.unsubscribe();
});

it('refuses bad arguments at once, and does not repeat what can never work', async () => {
  expect(() => fromServerSentEvents(undefined)).toThrow('request must be');
  expect(() => fromServerSentEvents(new Response())).toThrow('request must be');
  for (const bad of [{ maxBytes: -1 }, { idempotent: 1 }, { fetch: 1 }, { lastEventId: 1 }]) {
    expect(() => fromServerSentEvents('/', bad)).toThrow(Object.keys(bad)[0]);
  }
  expect(() => fromServerSentEvents('/', { reconnect: { when: 1 } })).toThrow('when');
  expect((await failureOf(fromServerSentEvents('no URL'))).message).toContain('URL');
  expect((await failureOf(fromServerSentEvents('other:scheme'))).name).toBe('TypeError');
  expect((await failureOf(fromServerSentEvents(() => 5))).message).toContain('request must be');
  expect(await failureOf(fromServerSentEvents(() => Promise.reject('logged out')))).toBe('logged out');
});
