// Requests and responses as streams, through rxwire and through `stream.pipeline`.

import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Agent, createServer, request } from 'node:http';
import * as http2 from 'node:http2';
import { Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { gunzipSync } from 'node:zlib';
import compression from 'compression';
import express from 'express';
import { fromIterable, jsonLines } from 'rxwire';
import { fromReadable, toWritable } from 'rxwire/node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { until } from '../../../support/sockets.js';
import { collect, failure, textOf } from '../helpers.js';

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return { host: '127.0.0.1', port: server.address().port };
}

async function ask(options, body) {
  const [response] = await once(request(options).end(body), 'response');
  return response;
}

describe.each([
  ['pipeline', (chunks, res) => pipeline(Readable.from(chunks), res)],
  ['toWritable', (chunks, res) => collect(fromIterable(chunks).pipe(toWritable(res)))],
])('%s into a response under compression', (_, write) => {
  async function download(chunks, encoding) {
    let written;
    const app = express().use(compression());
    app.get('/', (_, res) => {
      written = write(chunks, res.type('text'));
    });
    const response = await ask({ ...(await listening(createServer(app))), headers: { 'accept-encoding': encoding } });
    return { response, written };
  }

  test.each(['gzip', 'identity'])('sends all of it as %s', async (encoding) => {
    const chunks = Array.from({ length: 200 }, () => randomBytes(2000).toString('hex'));
    const { response, written } = await download(chunks, encoding);
    const body = Buffer.concat(await response.toArray());
    expect(`${encoding === 'gzip' ? gunzipSync(body) : body}` === chunks.join('')).toBe(true);
    await written;
  });

  test.each(['gzip', 'identity'])(
    'holds the source for a %s client that stalls, and fails when it leaves',
    async (encoding) => {
      const block = randomBytes(65_536);
      let made = 0;
      function* blocks() {
        while (made++ < 2000) yield block;
      }
      const { response, written } = await download(blocks(), encoding);
      await until(() => response.socket.isPaused());
      response.destroy();
      expect((await failure(written)).code).toMatch(/EPIPE|ECONNRESET|PREMATURE_CLOSE/);
      expect(made).toBeLessThan(1000);
    },
  );
});

const parseLines = () =>
  new Writable({
    write: (chunk, _, done) => done(`${chunk}`.includes('oops') ? new SyntaxError('bad line') : undefined),
  });

describe.each([
  ['pipeline', (req) => pipeline(req, parseLines())],
  ['fromReadable', (req) => collect(fromReadable(req).pipe(jsonLines()))],
])('%s of a request', (_, read) => {
  const handler = (req, res) =>
    read(req).then(
      () => res.end('good'),
      () => res.writeHead(400).end('bad'),
    );

  test('leaves the socket for the answer to a bad line, while the upload goes on', async () => {
    const upload = request({ ...(await listening(createServer(handler))), method: 'POST' });
    upload.on('error', () => {}).write('1\noops\n');
    const [response] = await once(upload, 'response');
    expect([response.statusCode, await textOf(fromReadable(response))]).toEqual([400, 'bad']);
  });

  test('fails with ECONNRESET when the client leaves', async () => {
    const server = createServer();
    const upload = request({ ...(await listening(server)), method: 'POST' });
    upload.on('error', () => {}).write('1\n');
    const [req] = await once(server, 'request');
    const reading = read(req);
    upload.destroy();
    expect((await failure(reading)).code).toBe('ECONNRESET');
  });

  test('does not take a cancelled HTTP/2 upload for a whole one', async () => {
    const server = http2.createServer();
    const { host, port } = await listening(server);
    const client = http2.connect(`http://${host}:${port}`);
    client
      .request({ ':method': 'POST' })
      .on('error', () => {})
      .write('1\n');
    const [req] = await once(server, 'request');
    const reading = read(req);
    client.destroy();
    expect((await failure(reading)).code).toMatch(/EPIPE|PREMATURE_CLOSE/);
  });
});

test('the rest of a refused body is discarded, so the socket serves the next request', async () => {
  const server = createServer((req, res) =>
    collect(fromReadable(req).pipe(jsonLines())).then(
      () => res.end(),
      () => res.writeHead(400).end(),
    ),
  );
  let sockets = 0;
  server.on('connection', () => sockets++);
  const options = {
    ...(await listening(server)),
    method: 'POST',
    agent: new Agent({ keepAlive: true, maxSockets: 1 }),
  };
  const bodies = [`oops\n${'1\n'.repeat(500_000)}`, '1\n'];
  const statuses = await Promise.all(bodies.map(async (body) => (await ask(options, body)).resume().statusCode));
  expect([statuses, sockets]).toEqual([[400, 200], 1]);
});

test('leaving a response of the client still closes its socket', async () => {
  const server = createServer((_, res) => res.write('oops\n'));
  const response = await ask(await listening(server));
  await failure(collect(fromReadable(response).pipe(jsonLines())));
  expect(response.socket.destroyed).toBe(true);
});
