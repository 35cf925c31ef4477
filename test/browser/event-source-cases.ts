// Each server is played twice, to Chromium's own EventSource and to ours, and both must see and ask the same.

import { expect, it } from 'vitest';
import { httpServer } from '../sources/http/http-server.js';

const STREAM = { 'content-type': 'text/event-stream' };
const respond = (status, headers, body) => (reply) => reply.writeHead(status, headers).end(body);

/** These two run in the page. Each gives the events, and how many times the stream opened. */
function withEventSource(url) {
  const source = new EventSource(url);
  const seen = { events: [], opens: 0 };
  const note = ({ type, data, lastEventId }) => {
    seen.events.push([type, data, lastEventId]);
    if (data === 'cut') fetch('/cut');
  };
  for (const type of ['message', 'tick']) source.addEventListener(type, note);
  source.onopen = () => seen.opens++;
  return new Promise((resolve) => {
    source.onerror = () => source.readyState === EventSource.CLOSED && resolve(seen);
  });
}

async function withOurs(url) {
  const seen = { events: [], opens: 0 };
  const status = ({ state }) => state === 'connected' && seen.opens++;
  await wire
    .fromServerSentEvents(url, { reconnect: { status } })
    .forEach(({ event, data, id }) => {
      seen.events.push([event, data, id]);
      if (data === 'cut') fetch('/cut');
    })
    .catch((error) => {
      if (!error.status) throw error;
    });
  return seen;
}

/** Gives one answer to each request, and then a 204. */
function playing(answers, requests) {
  return ({ headers }, reply) => {
    const answer = answers[requests.length] ?? respond(204);
    const { accept, cookie, referer } = headers;
    requests.push({ id: headers['last-event-id'], cache: headers['cache-control'], accept, cookie, referer });
    (typeof answer === 'function' ? answer : respond(200, STREAM, answer))(reply);
  };
}

/** Declares the tests. `site` gives the library's page. */
export function compareWithEventSource(site) {
  /** The cut waits for the page's word, because `fetch` discards what arrives together with a failure. */
  const cutAfter = (text) => (reply) => {
    site().routes['/cut'] = (_, done) => done.end(() => reply.destroy());
    reply.writeHead(200, STREAM).write(text);
  };

  it.each([
    ['ids that carry over', ['retry: 1\nid: 1\ndata: a\n\nevent: tick\ndata: b\n\n', 'data: c\n\n'], 3],
    ['a retry and an id without data', ['retry: 1\n\nid: 5\n\n', 'data: a\n\n'], 3],
    ['a retry in an unfinished block', ['retry: 1\nid: 5\n', 'data: a\n\n'], 3],
    ['an id that is cleared', ['retry: 1\nid: 1\ndata: a\n\n', 'id\ndata: b\n\n'], 3],
    ['an id outside ASCII, and one with NUL', ['retry: 1\nid: é🙂\ndata: a\n\nid: x\0\ndata: b\n\n'], 2],
    ['an end inside an event', ['retry: 1\nid: 1\ndata: a\n\nid: 2\ndata: ha', 'lf\n\ndata: b\n\n'], 3],
    [
      'a link that is cut inside an event',
      [cutAfter('retry: 1\nid: 1\ndata: cut\n\nid: 2\ndata: ha'), 'data: b\n\n'],
      3,
    ],
    ['byte-order marks, CR and comments', ['\uFEFFretry: 1\r: hi\rid: 1\r\r', '\uFEFFdata: a\r\n\r\nid: 2\r\n\r\n'], 3],
    ['invalid UTF-8', [Buffer.from('retry: 1\ndata: \xff\xc3\n\n', 'latin1')], 2],
    [
      'a type with a charset',
      [respond(200, { 'content-type': 'Text/Event-Stream; charset=utf-8' }, 'retry: 1\ndata: é\n\n')],
      2,
    ],
    ['a 204 at once', [], 1],
    ['a 503 on resuming', ['retry: 1\ndata: a\n\n', respond(503, STREAM, 'data: no\n\n')], 2],
    ['a wrong content type', [respond(200, { 'content-type': 'text/plain' }, 'data: no\n\n')], 1],
    ['a redirect', ['retry: 1\nid: 1\n\n', respond(307, { location: '/stream' }), 'data: a\n\n'], 4],
  ])('does as EventSource does with %s', async (_, answers, asked) => {
    const play = async (client) => {
      const requests = [];
      site().routes['/stream'] = playing(answers, requests);
      return { ...(await site().page.evaluate(client, '/stream')), requests };
    };
    const expected = await play(withEventSource);
    expect(expected.requests).toHaveLength(asked);
    expect(await play(withOurs)).toEqual(expected);
  });

  it('resumes across origins, where the server must allow the header Last-Event-ID', async () => {
    const requests = [];
    const preflights = [];
    const play = playing(['retry: 1\nid: 1\ndata: a\n\n'], requests);
    const server = await httpServer(({ request, reply }) => {
      reply.setHeader('access-control-allow-origin', '*').setHeader('access-control-allow-headers', 'last-event-id');
      if (request.method !== 'OPTIONS') return play(request, reply);
      preflights.push(request.headers['access-control-request-headers']);
      reply.end();
    });
    expect((await site().page.evaluate(withOurs, server.url('/'))).events).toEqual([['message', 'a', '1']]);
    expect([requests.map(({ id }) => id), preflights]).toEqual([[undefined, '1'], ['last-event-id']]);
  });
}
