// `httpChunks` on Angular's HttpClient in Chromium, whose XMLHttpRequest, unlike that of jsdom, notices a lost link.

import { describe, expect, it } from 'vitest';

/** Runs in the page. It reports each progress event to `/more`, so that the server can cut where it likes. */
async function download({ backend, retries = 0 }) {
  const retry = (request, next) => next(request).pipe(rxjs.retry(retries));
  const client = await httpClientOn(backend, [retry]);
  const lines = [];
  const end = await client
    .get('/answer', { observe: 'events', responseType: 'text', reportProgress: true })
    .pipe(
      rxjs.tap(({ loaded }) => loaded && fetch('/more')),
      wire.httpChunks(),
      wire.lines(),
    )
    .forEach((line) => void lines.push(line))
    .catch((error) => error.code ?? [error.status, typeof error.error === 'string' ? error.error : undefined]);
  return { lines, end };
}

/** Declares the tests. `site` gives the library's page. */
export function testHttpChunks(site) {
  /** Sends each piece once the page has heard of the one before, and then finishes. */
  function answerWith(status, pieces, finish) {
    site().routes['/answer'] = (_, reply) => {
      const left = [...pieces];
      const step = () => (left.length > 0 ? reply.write(left.shift()) : reply[finish]());
      site().routes['/more'] = (_, done) => done.end(step);
      reply.writeHead(status, { 'content-type': 'application/x-ndjson; charset=utf-8', 'cache-control': 'no-store' });
      step();
    };
  }

  describe.each(['fetch', 'xhr'])('on %s', (backend) => {
    it('keeps characters whole that are cut between events', async () => {
      answerWith(
        200,
        ['abc\xc3', '\xa9\n\xf0\x9f', '\x99\x82\xe2', '\x82\xac\n'].map((each) => Buffer.from(each, 'latin1')),
        'end',
      );
      expect(await site().page.evaluate(download, { backend })).toEqual({ lines: ['abcé', '🙂€'], end: undefined });
    });

    it('emits nothing of an error status', async () => {
      answerWith(503, ['busy\n'], 'end');
      expect(await site().page.evaluate(download, { backend })).toEqual({ lines: [], end: [503, 'busy\n'] });
    });

    it('fails when the link is cut, also if an interceptor asks again', async () => {
      answerWith(200, ['a\nhalf'], 'destroy');
      expect(await site().page.evaluate(download, { backend })).toEqual({ lines: ['a'], end: [0, undefined] });
      expect(await site().page.evaluate(download, { backend, retries: 1 })).toEqual({ lines: ['a'], end: 'EPIPE' });
    });
  });
}
