import { createWriteStream, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Writable } from 'node:stream';
import { concat, map, NEVER, of, range, tap, throwError } from 'rxjs';
import { fromIterable } from 'rxwire';
import { toWritable } from 'rxwire/node';
import { expect, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { until } from '../../../support/sockets.js';
import { collect, failure, scratchFolder } from '../helpers.js';

/** A Writable that takes a chunk each turn, unless it is `stalled`. */
function slowWritable() {
  const write = async (bytes, _, done) => {
    await new Promise(setImmediate);
    await until(() => !stream.stalled || stream.destroyed);
    stream.text += bytes;
    done();
  };
  const stream = Object.assign(new Writable({ write }), { text: '', stalled: false });
  return stream;
}

test('completes when the file is written and closed', async () => {
  const path = join(scratchFolder(), 'out');
  const file = createWriteStream(path);
  expect(await collect(of('a', new Uint8Array([98]), '\uD83D', '\uDE42').pipe(toWritable(file)))).toEqual([]);
  expect([readFileSync(path, 'utf8'), file.closed]).toEqual(['ab🙂', true]);
});

test('holds a pausable source while the stream is behind', async () => {
  const stream = slowWritable();
  stream.stalled = true;
  let made = 0;
  const source = fromIterable(Array(1000).fill('0123456789')).pipe(tap(() => made++));
  const done = collect(source.pipe(toWritable(stream, { highWaterMark: 100 })));
  await new Promise(setImmediate);
  expect(made).toBe(11);
  stream.stalled = false;
  await done;
  expect(stream.text).toBe('0123456789'.repeat(1000));
});

test('fails with ENOSPC where the source cannot be held', async () => {
  const source = range(0, 1000).pipe(map(() => 'x'));
  expect((await failure(collect(source.pipe(toWritable(slowWritable(), { maxWriteBuffer: 100 }))))).code).toBe(
    'ENOSPC',
  );
});

test('writes what came before an error of the source, and does not end the stream as if it were whole', async () => {
  const stream = slowWritable();
  const mine = new Error('mine');
  const source = concat(
    of('a', 'b'),
    throwError(() => mine),
  );
  expect(await failure(collect(source.pipe(toWritable(stream))))).toBe(mine);
  expect([stream.text, stream.writableEnded, stream.destroyed]).toEqual(['ab', false, true]);
});

test.each([true, false])('passes on the error of the stream, with end: %s', async (end) => {
  const file = () => createWriteStream(join(scratchFolder(), 'no', 'such'));
  expect((await failure(collect(of('a').pipe(toWritable(file, { end }))))).code).toBe('ENOENT');
});

test('passes on an error at the very end', async () => {
  const mine = new Error('mine');
  const stream = new Writable({ write: (_, __, done) => done(), final: (done) => done(mine) });
  expect(await failure(collect(of('a').pipe(toWritable(stream))))).toBe(mine);
});

test.each([
  ['destroyed', (stream) => stream.destroy()],
  ['ended', (stream) => stream.end()],
])('fails when the stream is %s while the source is idle', async (_, spoil) => {
  const stream = slowWritable();
  const done = collect(NEVER.pipe(toWritable(stream)));
  spoil(stream);
  expect((await failure(done)).code).toBe('EPIPE');
});

test('leaves the read side of a Duplex usable', async () => {
  const stream = new PassThrough();
  await collect(of('a').pipe(toWritable(stream)));
  expect(`${await stream.toArray()}`).toBe('a');
});

test('destroys the stream on unsubscribe', () => {
  const stream = slowWritable();
  observe(NEVER.pipe(toWritable(stream))).subscription.unsubscribe();
  expect(stream.destroyed).toBe(true);
});

test('with end: false flushes, leaves the stream open and without listeners, and can run again', async () => {
  const stream = slowWritable();
  const sink = toWritable(stream, { end: false });
  await collect(of('a').pipe(sink));
  observe(concat(of('b', 'c'), NEVER).pipe(sink)).subscription.unsubscribe();
  await until(() => stream.listenerCount('error') === 0);
  expect([stream.text, stream.writable, stream.listenerCount('close')]).toEqual(['abc', true, 0]);
});

test('a stream that it ends serves one subscription', async () => {
  const written = of('a').pipe(toWritable(slowWritable()));
  await collect(written);
  expect(observe(written).end).toBe('EBUSY');
});

test('bad arguments throw at once', () => {
  expect(() => toWritable('out.txt')).toThrow(/Expected a Writable/);
  expect(() => toWritable(slowWritable(), { overflow: 'wait' })).toThrow(RangeError);
});
