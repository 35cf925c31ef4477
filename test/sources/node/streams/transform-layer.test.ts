import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { Transform } from 'node:stream';
import * as zlib from 'node:zlib';
import { chunk, line, lines } from 'rxwire';
import { transformLayer } from 'rxwire/node';
import { expect, test } from 'vitest';
import { fakeConnection } from '../../../support/fake-transport.js';
import { observe } from '../../../support/observe.js';
import { readAll, socketPair, until } from '../../../support/sockets.js';
import { ca, collect, failure, fill, identity, jam, pair, textOf } from '../helpers.js';

const deflate = transformLayer({ decode: zlib.createInflate, encode: zlib.createDeflate });
const unfinished = (text) => zlib.deflateSync(text, { finishFlush: zlib.constants.Z_SYNC_FLUSH });

async function wrappedPair(layer, ...options) {
  const both = await pair(...options);
  both.client.wrap(layer);
  both.server.wrap(layer);
  return both;
}

test('inflates the bytes that came in one chunk with the command', async () => {
  const { c, peer } = await socketPair();
  peer.end(Buffer.concat([Buffer.from('COMPRESS\n'), zlib.deflateSync('a\nb\n')]));
  expect(await c.read(line())).toBe('COMPRESS');
  expect(c.readBuffered).toBeGreaterThan(0);
  c.wrap(deflate);
  expect(await collect(c.pipe(lines()))).toEqual(['a', 'b']);
});

test('deflates only what is written after the switch, and finishes the stream at the end', async () => {
  const { c, peer } = await socketPair();
  c.write('one\n');
  c.write('two\n');
  c.wrap(deflate);
  c.write('x'.repeat(100_000));
  c.end();
  const sent = await readAll(peer);
  expect(sent.slice(0, 8)).toBe('one\ntwo\n');
  expect(sent.length).toBeLessThan(1000);
  expect(zlib.inflateSync(Buffer.from(sent.slice(8), 'latin1')).toString()).toBe('x'.repeat(100_000));
});

test.each([
  ['deflate', deflate],
  ['gzip', transformLayer({ decode: zlib.createGunzip, encode: zlib.createGzip })],
  ['Brotli', transformLayer({ decode: zlib.createBrotliDecompress, encode: zlib.createBrotliCompress })],
  ['deflate over TLS', deflate, { tls: { ca } }, { tls: identity }],
])('%s holds no message back, half-closes and ends cleanly', async (_, layer, ...options) => {
  const { client, server } = await wrappedPair(layer, ...options);
  for (const word of ['a', 'b']) {
    client.write(`${word}\n`);
    expect(await server.read(line())).toBe(word);
  }
  client.end();
  expect(await textOf(server)).toBe('');
  server.write('bye');
  server.close();
  expect(await textOf(client)).toBe('bye');
  await Promise.all([client.closed, server.closed]);
});

test('backpressure passes through the layer on both sides, and no byte is lost', async () => {
  const { client, server } = await wrappedPair(deflate);
  const block = randomBytes(65_536);
  const written = await fill(client, block, jam({ client, server }));
  expect(server.readBuffered).toBeLessThanOrEqual(2 * 65_536);
  client.end();
  expect(Buffer.concat(await collect(server)).equals(Buffer.alloc(written, block))).toBe(true);
});

test('a small input that inflates past maxReadBuffer is inflated only as it is read', async () => {
  const { c, peer } = await socketPair({ maxReadBuffer: 2 ** 20 });
  const decode = zlib.createInflate();
  c.wrap(transformLayer({ decode }));
  peer.end(zlib.deflateSync(Buffer.alloc(16 * 2 ** 20)));
  await until(() => decode.isPaused() && decode.readableLength > 0);
  for (let turn = 0; turn < 2000; turn++) await new Promise(setImmediate);
  expect(c.readBuffered + decode.readableLength).toBeLessThan(2 ** 20);
  expect((await textOf(c)).length).toBe(16 * 2 ** 20);
});

test.each([
  ['corrupt data', (peer) => peer.write(Buffer.alloc(8, 255)), 'Z_DATA_ERROR'],
  ['a stream that is cut off', (peer) => peer.end(), 'Z_BUF_ERROR'],
  ['a reset', (peer) => peer.resetAndDestroy(), 'ECONNRESET'],
])('%s fails the connection behind the good frames', async (_, spoil, code) => {
  const { c, peer } = await socketPair();
  c.wrap(deflate);
  peer.write(unfinished('good\n'));
  await c.peek(chunk(5));
  spoil(peer);
  expect((await failure(c.closed)).code).toBe(code);
  const seen = observe(c.pipe(lines()));
  expect([seen.values, seen.end, c.handle.destroyed]).toEqual([['good'], code, true]);
});

test('bytes after the end of the compressed stream are an error, not dropped', async () => {
  const { c, peer } = await socketPair();
  c.wrap(deflate);
  peer.end(Buffer.concat([zlib.deflateSync('good\n'), Buffer.from('more')]));
  const seen = observe(c.pipe(lines()));
  await until(() => seen.end);
  expect([seen.values, seen.end]).toEqual([['good'], 'EBADMSG']);
});

test('input that is still being inflated comes before a failure underneath', async () => {
  const { c, peer } = fakeConnection();
  c.wrap(deflate);
  const seen = observe(c.pipe(lines()));
  peer.send(unfinished('bye\n'));
  peer.sink.error(new RangeError('gone'));
  await until(() => seen.end);
  expect([seen.values, seen.end]).toEqual([['bye'], 'RangeError']);
});

test('takes any Transform, for one direction only, and passes its error on', async () => {
  const { c, peer } = await socketPair();
  const mine = new Error('mine');
  const transform = (bytes, _, done) => (bytes.includes('!') ? done(mine) : done(null, `${bytes}`.toUpperCase()));
  c.wrap(transformLayer({ encode: new Transform({ transform }) }));
  peer.pipe(peer);
  expect(await c.request('abc\n', line())).toBe('ABC');
  c.write('!');
  expect(await failure(c.closed)).toBe(mine);
});

test('destroying the connection frees both streams and the socket', async () => {
  const { c, peer } = await socketPair();
  const [decode, encode] = [zlib.createInflate(), zlib.createDeflate()];
  c.wrap(transformLayer({ decode, encode }));
  c.destroy();
  await once(peer.resume(), 'end');
  expect([decode.destroyed, encode.destroyed]).toEqual([true, true]);
});

test('bad arguments throw at once', () => {
  expect(() => transformLayer({})).toThrow(/decode or an encode/);
  expect(() => transformLayer({ decode: {} })).toThrow(/Expected a Transform/);
});
