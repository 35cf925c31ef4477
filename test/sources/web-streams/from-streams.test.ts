import { once } from 'node:events';
import { createConnection, createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { firstValueFrom, lastValueFrom, toArray } from 'rxjs';
import { fromStreams, line, lines, open, session } from 'rxwire';
import { expect, it, onTestFinished } from 'vitest';
import { bytes, latin1 } from '../../support/bytes.js';
import { observe } from '../../support/observe.js';
import { until } from '../../support/sockets.js';

/** Real Web Streams, with the far side in the test's hands. `log` has what that side saw. */
function scriptedPair({ source, sink } = {}) {
  const peer = { log: [] };
  const readable = new ReadableStream(
    { start: (input) => Object.assign(peer, { input }), cancel: () => void peer.log.push('cancel'), ...source },
    { highWaterMark: 0 },
  );
  const writable = new WritableStream({
    start: (output) => Object.assign(peer, { output }),
    write: (chunk) => void peer.log.push(latin1(chunk)),
    close: () => void peer.log.push('close'),
    abort: () => void peer.log.push('abort'),
    ...sink,
  });
  return { pair: { readable, writable }, peer, locks: () => [readable.locked, writable.locked] };
}

it('talks to a real socket, and reads on after end()', async () => {
  const server = createServer({ allowHalfOpen: true }, (socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const c = await open(fromStreams(async () => Duplex.toWeb(createConnection(server.address().port, '127.0.0.1'))));
  expect(await c.request('one\n', line())).toBe('one');
  c.write('two\n');
  c.end();
  expect(await lastValueFrom(c.pipe(lines(), toArray()))).toEqual(['two']);
  await c.closed;
});

it('writes on after the peer has ended, and completes when both have', async () => {
  const { pair, peer, locks } = scriptedPair();
  const seen = observe(fromStreams(pair));
  const [c] = seen.values;
  peer.input.enqueue('q\n');
  peer.input.close();
  expect(await lastValueFrom(c.pipe(lines()))).toBe('q');
  c.write('a');
  c.end();
  await c.closed;
  expect([peer.log, locks(), seen.end, c.handle]).toEqual([['a', 'close'], [false, false], 'complete', pair]);
});

it('releases both locks on unsubscribe while a read is pending, with no timer', async () => {
  const { pair, peer, locks } = scriptedPair();
  const frozen = { now: () => 0, schedule: () => ({ unsubscribe() {} }) };
  const seen = observe(fromStreams(pair, { scheduler: frozen }).pipe(session((c) => c)));
  expect(locks()).toEqual([true, true]);
  seen.subscription.unsubscribe();
  await until(() => !pair.readable.locked);
  expect([peer.log, locks()]).toEqual([
    ['close', 'cancel'],
    [false, false],
  ]);
});

it('flushes on unsubscribe, and releases the locks though the peer never ends', async () => {
  const { pair, peer, locks } = scriptedPair();
  const { values, subscription } = observe(fromStreams(pair));
  values[0].write('last');
  subscription.unsubscribe();
  await values[0].closed;
  expect(peer.log).toEqual(['last', 'close', 'cancel']);
  expect(locks()).toEqual([false, false]);
});

it('releases the locks on destroy(), though a write never finishes', async () => {
  const { pair, locks } = scriptedPair({ sink: { write: () => new Promise(() => {}) } });
  const c = await open(fromStreams(pair));
  expect(c.write(new Uint8Array(100_000))).toBe(false);
  c.destroy();
  expect(locks()).toEqual([false, false]);
});

it('gives a sink chunks of its own, which a byte stream may detach', async () => {
  const peer = {};
  const readable = new ReadableStream({ type: 'bytes', start: (input) => Object.assign(peer, { input }) });
  const writable = new WritableStream({ write: (chunk) => peer.input.enqueue(chunk), close: () => peer.input.close() });
  const c = await open(fromStreams({ readable, writable }));
  const large = new Uint8Array(200_000).fill(0x78);
  for (const chunk of ['a', large, Buffer.from('pooled'), large]) c.write(chunk);
  c.end();
  const echo = Buffer.concat(await lastValueFrom(c.pipe(toArray())));
  expect(String(echo)).toBe(`a${latin1(large)}pooled${latin1(large)}`);
  expect(large).toHaveLength(200_000);
});

it('joins a character that two string chunks share', async () => {
  const { pair, peer } = scriptedPair();
  for (const chunk of ['\uD83D', '\uDE42\n']) peer.input.enqueue(chunk);
  expect(await firstValueFrom(fromStreams(pair).pipe(session((c) => c.read(line()))))).toBe('🙂');
});

it('stops pulling at the high water mark, and goes on when read', async () => {
  let pulls = 0;
  const pull = (input) => (++pulls > 100 ? input.close() : input.enqueue(bytes('123456789\n')));
  const c = await open(fromStreams(scriptedPair({ source: { pull } }).pair, { highWaterMark: 30 }));
  await new Promise(setImmediate);
  expect(pulls).toBe(3);
  expect(await lastValueFrom(c.pipe(lines(), toArray()))).toHaveLength(100);
});

it.each([
  ['the readable fails', ({ input }) => input.error(new RangeError('lost')), 'RangeError'],
  ['it fails with no reason', ({ input }) => input.error(), 'EPIPE'],
  ['a chunk is not bytes', ({ input }) => input.enqueue(42), 'TypeError'],
])('gives whole frames and then the error when %s', async (_, fail, end) => {
  const { pair, peer, locks } = scriptedPair();
  const seen = observe(fromStreams(pair).pipe(session((c) => c.pipe(lines()))));
  peer.input.enqueue(bytes('a\nb'));
  await until(() => seen.values.length > 0);
  fail(peer);
  await until(() => seen.end);
  expect([seen.values, seen.end, locks()]).toEqual([['a'], end, [false, false]]);
});

it.each([
  [new Error('full'), 'full'],
  [undefined, 'aborted'],
])('fails when a write is rejected with %s', async (reason, text) => {
  const c = await open(fromStreams(scriptedPair({ sink: { write: () => Promise.reject(reason) } }).pair));
  c.write('x');
  await expect(c.closed).rejects.toThrow(text);
});

it.each([
  ['a session', (source$) => source$.pipe(session((c) => c))],
  ['a bare subscription', (source$) => source$],
])('ends %s cleanly when a leaving peer fails the writable with nothing unsent', async (_, use) => {
  const { pair, peer } = scriptedPair();
  const seen = observe(use(fromStreams(pair)));
  peer.output.error(new Error('closed'));
  peer.input.close();
  await until(() => seen.end);
  expect(seen.end).toBe('complete');
});

it('finishes streams that arrive after an unsubscribe', async () => {
  const { pair, peer, locks } = scriptedPair();
  observe(fromStreams(async () => pair)).subscription.unsubscribe();
  await until(() => peer.log.length === 2);
  expect(peer.log.sort()).toEqual(['abort', 'cancel']);
  expect(locks()).toEqual([false, false]);
});

it('passes on the failure of the function', async () => {
  await expect(firstValueFrom(fromStreams(() => Promise.reject(new Error('no'))))).rejects.toThrow('no');
});

it('refuses a second subscription, and locked streams without taking the other lock', () => {
  const source$ = fromStreams(scriptedPair().pair);
  observe(source$).values[0].destroy();
  expect(observe(source$).end).toBe('EBUSY');
  const { pair, locks } = scriptedPair();
  pair.writable.getWriter();
  expect([observe(fromStreams(pair)).end, locks()]).toEqual(['EBUSY', [false, true]]);
});

it('refuses what is no pair', () => {
  expect(() => fromStreams(new ReadableStream())).toThrow(TypeError);
  expect(observe(fromStreams(() => null)).end).toBe('TypeError');
});
