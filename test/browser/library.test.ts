// The functions given to `evaluate` run in Chromium, with the globals of page.js.

import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import vectors from '../fixtures/read.json';
import { webSocketServer } from '../sources/web-socket/web-socket-server.js';
import { hex, latin1, seededRandom, utf8 } from '../support/bytes.js';
import { compareWithEventSource } from './event-source-cases.js';
import { testHttpChunks } from './http-client-cases.js';
import { openLibraryPage } from './library-page.js';
import { spelledOut } from './spelled-out.js';

let site: Awaited<ReturnType<typeof openLibraryPage>>;
const evaluate = (work, argument) => site.page.evaluate(work, argument);

beforeAll(async () => {
  site = await openLibraryPage();
}, 300_000);
afterAll(() => site?.close());

it("runs with none of Node's globals", async () => {
  expect(await evaluate(() => [typeof process, typeof Buffer])).toEqual(['undefined', 'undefined']);
});

describe('codecs', () => {
  function decodeVector({ read, input }) {
    const regex = (source) => (source === undefined ? undefined : new RegExp(source));
    const codec = {
      chunk: () => wire.chunk(read.size),
      line: () => wire.line({ eol: read.eol ?? regex(read.eolRegex), encoding: 'latin1' }),
      regex: () => wire.regexFrame(regex(read.accept), { reject: regex(read.reject), skip: regex(read.skip) }),
      netstring: wire.netstring,
      // Perl has no frame limit, and two of its cases announce gigabytes.
      packstring: () => wire.packstring(read.format, { maxBytes: Infinity }),
      json: wire.jsonValue,
      storable: wire.storable,
      cbor: wire.cborValue,
    }[read.type]();
    return decodeAtCuts(codec, input);
  }

  it.each(vectors)('read as Perl does, whole and cut: $name', async ({ read, input, frames, end }) => {
    const structured = ['json', 'cbor', 'storable'].includes(read.type);
    const expected = {
      frames: structured
        ? spelledOut(frames)
        : frames.map(hex).map((each) => (read.type === 'line' ? latin1(each) : each)),
      end: end === 'eof' ? 'complete' : end,
    };
    expect(await evaluate(decodeVector, { read, input: hex(input) })).toEqual(Array(5).fill(expected));
  });

  const latin1Letters = Array.from({ length: 256 }, (_, code) => String.fromCharCode(code));

  it.each([
    ['utf-8', ['a', 'z', ' ', 'é', '€', '🙂', '\uFEFF', '\uFFFD', '\u2028'], utf8],
    [
      'latin1',
      latin1Letters.filter((each) => !'\r\n'.includes(each)),
      (text) => new Uint8Array(Buffer.from(text, 'latin1')),
    ],
  ])('read and write long mixed lines of %s', async (encoding, letters, toBytes) => {
    const random = seededRandom(1);
    const mixed = (length) => Array.from({ length }, () => letters[Math.floor(random() * letters.length)]).join('');
    const sent = [0, 1, 80, 1023, 4095, 4096, 4097, 150_000].flatMap((length) => [mixed(length), 'x'.repeat(length)]);
    const data = toBytes(`${sent.join('\n')}\n`);
    const [outcomes, written] = await evaluate(
      ({ encoding, data, sent }) => {
        const codec = wire.line({ encoding });
        const frames = sent.map((line) => codec.encode(line));
        return Promise.all([decodeAtCuts(codec, data, 7), new Blob(frames).bytes()]);
      },
      { encoding, data, sent },
    );
    expect(outcomes).toEqual(Array(5).fill({ frames: sent, end: 'complete' }));
    expect(latin1(written)).toBe(latin1(data));
  });

  it('refuse invalid UTF-8 deep in a long line, or replace it', async () => {
    const good = 'é'.repeat(5000);
    const data = Uint8Array.from([...utf8(`ok\n${good}`), 0xff, 0x0a]);
    const [strict, lenient] = await evaluate(
      (data) => [decodeAtCuts(wire.line(), data), decodeAtCuts(wire.line({ invalid: 'replace' }), data)],
      data,
    );
    expect(strict).toEqual(Array(5).fill({ frames: ['ok'], end: 'EBADMSG' }));
    expect(lenient).toEqual(Array(5).fill({ frames: ['ok', `${good}\uFFFD`], end: 'complete' }));
  });
});

describe('a native WebSocket', () => {
  it('exchanges messages of both kinds, and closes with a code', async () => {
    const { server, url } = await webSocketServer();
    const closing = once(server, 'connection').then(([peer]) => {
      peer.on('message', (data, binary) => peer.send(data, { binary }));
      return once(peer, 'close');
    });
    const sent = ['', new Uint8Array(), 'é', Uint8Array.of(0xc3, 0xa9), '🙂'.repeat(40_000), new Uint8Array(70_000)];
    const result = await evaluate(
      async ({ url, sent }) => {
        const message = wire.webSocketMessage();
        const options = { messages: true, protocols: 'echo', scheduler: slowClock };
        const c = await wire.open(wire.connectWebSocket(url, options));
        const replies = await Promise.all(sent.map((each) => c.request(message.encode(each), message)));
        c.close(4001, 'done');
        await c.closed;
        return { replies, protocol: c.protocol, closeCode: c.closeCode };
      },
      { url, sent },
    );
    expect(result).toEqual({ replies: sent, protocol: 'echo', closeCode: 4001 });
    expect((await closing).map(String)).toEqual(['4001', 'done']);
  });

  it('is a byte stream that is dialled again after 1012, with the code in the status', async () => {
    const { server, url } = await webSocketServer();
    server.on('connection', (peer) => {
      for (const data of ['a', hex('c3'), hex('a9 0a'), 'half']) peer.send(data);
      peer.close(1012, 'restart');
    });
    const result = await evaluate(async (url) => {
      const closes = [];
      const status = ({ error }) => error && closes.push([error.closeCode, error.closeReason]);
      const lines$ = wire.connectWebSocket(url).pipe(
        wire.session((c) => c.pipe(wire.lines())),
        wire.reconnect({ minDelay: 1, status }),
      );
      return { lines: await all(lines$.pipe(rxjs.take(2))), closes };
    }, url);
    expect(result).toEqual({ lines: ['aé', 'aé'], closes: [[1012, 'restart']] });
  });

  it('paces its writes while the peer does not read, and loses none', async () => {
    const { server, url } = await webSocketServer();
    const accepted = once(server, 'connection').then(([peer]) => {
      peer.pause();
      return peer;
    });
    const stalled = await evaluate(async (url) => {
      const c = await wire.open(wire.connectWebSocket(url));
      wire
        .fromIterable(Array(1000).fill(new Uint8Array(65_536)))
        .pipe(wire.writeTo(c, { end: true }))
        .subscribe();
      await rxjs.firstValueFrom(c.idle(300, 'write'));
      return { written: c.bytesWritten, buffered: c.handle.bufferedAmount + c.writeBuffered };
    }, url);
    expect(stalled.written).toBeLessThan(1000 * 65_536);
    expect(stalled.buffered).toBeLessThanOrEqual(4 * 65_536);
    const peer = await accepted;
    let received = 0;
    peer.on('message', (data) => {
      received += data.length;
    });
    peer.resume();
    await once(peer, 'close');
    expect(received).toBe(1000 * 65_536);
  });

  it('uploads from a hidden page with no timer, to a server that replies and closes', async () => {
    const { server, url } = await webSocketServer();
    server.on('connection', (peer) => {
      let received = 0;
      peer.on('message', (data) => {
        received += data.length;
        if (received === 2 ** 21) peer.send(`${received}\n`, () => peer.close(1000));
      });
    });
    const upload = async (url) => {
      // Playwright keeps every page visible, and its timers prompt.
      Object.defineProperty(document, 'visibilityState', { value: 'hidden', configurable: true });
      const scheduler = { now: () => 0, schedule: () => new rxjs.Subscription() };
      try {
        const blocks$ = wire.fromIterable(Array(32).fill(new Uint8Array(65_536)));
        const talk = (c) => rxjs.concat(blocks$.pipe(wire.writeTo(c)), c.pipe(wire.lines()));
        return await all(wire.connectWebSocket(url, { scheduler }).pipe(wire.session(talk)));
      } finally {
        delete document.visibilityState;
      }
    };
    expect(await evaluate(upload, url)).toEqual([String(2 ** 21)]);
  });

  it('fails with ENOSPC when unread input piles up', async () => {
    const { server, url } = await webSocketServer();
    server.on('connection', (peer) => {
      for (let count = 0; count < 100; count++) peer.send(new Uint8Array(1000));
    });
    const failure = async (url) => {
      const c = await wire.open(wire.connectWebSocket(url, { maxReadBuffer: 10_000 }));
      return c.closed.catch((error) => error.code);
    };
    expect(await evaluate(failure, url)).toBe('ENOSPC');
  });

  it('says where it could not connect', async () => {
    const { url } = await webSocketServer({ verifyClient: () => false });
    const failure = (url) => wire.open(wire.connectWebSocket(url)).catch((error) => [error.closeCode, error.message]);
    expect(await evaluate(failure, `${url}/?token=1`)).toEqual([
      1006,
      `Could not connect to ${url}/; the console may say why`,
    ]);
  });
});

it("talks over the browser's Web Streams, and unlocks them", async () => {
  const result = await evaluate(async () => {
    const pair = new TransformStream();
    const c = await wire.open(wire.fromStreams(pair));
    const echo = await c.request('é\n', wire.line());
    c.close();
    await c.closed;
    return [echo, pair.readable.locked, pair.writable.locked];
  });
  expect(result).toEqual(['é', false, false]);
});

it('leaves written bytes whole when the sink is a byte stream', async () => {
  const sizes = await evaluate(async () => {
    const peer = {};
    const readable = new ReadableStream({ type: 'bytes', start: (input) => Object.assign(peer, { input }) });
    const writable = new WritableStream({ write: (chunk) => peer.input.enqueue(chunk) });
    const c = await wire.open(wire.fromStreams({ readable, writable }));
    const sent = new Uint8Array(200_000);
    const echo = await c.request(sent, wire.chunk(sent.length));
    c.destroy();
    return [sent.length, echo.length];
  });
  expect(sizes).toEqual([200_000, 200_000]);
});

it.each([
  [{}, '/'],
  [{ referrerPolicy: 'no-referrer' }, undefined],
  [{ referrer: '' }, undefined],
  [{ referrer: '/other?a=1' }, '/other?a=1'],
  [{ referrer: '/other?a=1', referrerPolicy: 'origin' }, '/'],
  [{ method: 'POST', body: 'data', referrerPolicy: 'no-referrer', cache: 'no-store', keepalive: true }, undefined],
  [{ mode: 'no-cors', credentials: 'omit', priority: 'low', referrerPolicy: 'no-referrer' }, undefined],
])('sends a pooled request with %j just as fetch does', async (init, referrerPath) => {
  site.routes['/headers'] = (request, response) => response.end(JSON.stringify(request.headers));
  const [expected, ...pooled] = await evaluate((init) => {
    const pool = new wire.TransferPool();
    const request = () => new Request('/headers', init);
    const responses = [fetch(request()), pool.add(request()), pool.add('/headers', init)];
    return Promise.all(responses.map(async (response) => (await response).json()));
  }, init);
  expect(expected.referer).toBe(referrerPath && new URL(referrerPath, site.page.url()).href);
  expect(pooled).toEqual([expected, expected]);
});

it('reads server-sent events from a fetch that is still streaming, and aborts it on unsubscribe', async () => {
  const accepted = new Promise((resolve) => {
    site.routes['/events'] = (_, response) => {
      response.setHeader('content-type', 'text/event-stream');
      response.write(Buffer.from(': hi\nid: 1\ndata: one\n\nevent: tick\ndata: \xc3', 'latin1'));
      site.routes['/more'] = (_, reply) =>
        response.write(Buffer.from('\xa9\r\ndata: b\r\n\r\n', 'latin1'), () => reply.end());
      resolve({ closed: once(response, 'close') });
    };
  });
  const events = await evaluate(async () => {
    const events$ = wire.fromReadableStream((await fetch('/events')).body).pipe(wire.serverSentEvents());
    return all(
      events$.pipe(
        rxjs.tap(({ data }) => data === 'one' && fetch('/more')),
        rxjs.take(2),
      ),
    );
  });
  expect(events).toMatchObject([
    { data: 'one', event: 'message', id: '1' },
    { data: 'é\nb', event: 'tick', id: '1' },
  ]);
  await (await accepted).closed;
});

describe('fromServerSentEvents', () => compareWithEventSource(() => site));

describe('httpChunks', () => testHttpChunks(() => site));

it('runs a marble test, and fails a wrong one', async () => {
  const marbleTest = (diagram) =>
    wire.marbles(({ cold, expectObservable }) => {
      expectObservable(cold('-a-b|', { a: 'he', b: 'llo\n' }).pipe(wire.lines())).toBe(diagram, { x: 'hello' });
    });
  await evaluate(marbleTest, '---x|');
  await expect(evaluate(marbleTest, '--x-|')).rejects.toThrow('hello');
});
