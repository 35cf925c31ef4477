// Runs each scenario through rxwire and through `stream.pipeline`, with the stream packages of npm.

import { once } from 'node:events';
import { createReadStream, createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { BehaviorSubject, merge, of, Subject, take, tap } from 'rxjs';
import { fromIterable, line, paced, writeTo } from 'rxwire';
import { fromDuplex, fromReadable, toWritable, transformLayer } from 'rxwire/node';
import tar from 'tar-stream';
import { describe, expect, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { until } from '../../../support/sockets.js';
import { collect, failure, opened, pair, scratchFolder, textOf } from '../helpers.js';
import { classicStream, families } from './families.js';

const mine = new RangeError('mine');
const BLOCK = 'x'.repeat(20_000);
const turn = () => new Promise(setImmediate);
const turns = async (count) => {
  for (let left = count; left > 0; left--) await turn();
};
const endOf = (pending) =>
  pending.then(
    () => 'complete',
    (error) => (error.code === 'ERR_STREAM_PREMATURE_CLOSE' ? 'EPIPE' : (error.code ?? error.message)),
  );

const readers = {
  pipeline: (stream, add) => pipeline(stream, new Writable({ write: (chunk, _, done) => done(void add(chunk)) })),
  fromReadable: (stream, add) => collect(fromReadable(stream).pipe(tap(add))),
};
const writers = {
  pipeline: (chunks, stream) => pipeline(Readable.from(chunks), stream),
  toWritable: (chunks, stream) => collect(fromIterable(chunks).pipe(toWritable(stream))),
};

/** Expects the same `result` of a scenario from Node and from rxwire. */
async function expectOfBoth(ways, scenario, result) {
  for (const [name, way] of Object.entries(ways)) expect([name, await scenario(way)]).toEqual([name, result]);
}

/** Writes blocks for as long as the stream takes them. */
function flood(stream, blocks) {
  const state = { written: 0 };
  const more = () => {
    while (state.written < blocks) {
      const room = stream.write(Buffer.from(BLOCK), void state.written++);
      if (state.written === blocks) stream.end();
      if (!room) return;
    }
  };
  stream.on('drain', more);
  more();
  return state;
}

describe.each(Object.entries(families))('%s', (name, { through, sink }) => {
  // It hears of a pause a tick late, so it never stops a synchronous writer, under `pipeline` either.
  const testHolding = test.skipIf(name === 'asynchronous minipass');
  const reading = (before, after) => async (read) => {
    const stream = through();
    let text = '';
    before(stream);
    const end = endOf(
      read(stream, (chunk) => {
        text += chunk;
      }),
    );
    await turns(2);
    after(stream);
    return { end: await end, text };
  };
  const writeA = (stream) => stream.write(Buffer.from('a'));

  test('is read to a clean end', () =>
    expectOfBoth(
      readers,
      reading(writeA, (stream) => stream.end(Buffer.from('b'))),
      { text: 'ab', end: 'complete' },
    ));

  test('is read when all was written before', () =>
    expectOfBoth(
      readers,
      reading((stream) => stream.end(Buffer.from('a')), Boolean),
      { text: 'a', end: 'complete' },
    ));

  test.each([
    ['destroyed with', (stream) => stream.destroy(mine)],
    ['made to emit', (stream) => stream.emit('error', mine)],
  ])('gives its data, and then the error that it is %s', (_, spoil) =>
    expectOfBoth(readers, reading(writeA, spoil), { text: 'a', end: 'mine' }),
  );

  test('fails a connection with the error that it is destroyed with, and gives no end', async () => {
    const stream = through();
    const seen = observe(await opened(fromDuplex(stream)));
    await turn();
    stream.destroy(mine);
    await until(() => seen.end);
    expect(seen.error).toBe(mine);
  });

  test('completes when it had ended before', async () => {
    const stream = through();
    await Promise.all([once(stream, 'end'), stream.resume(), stream.end()]);
    expect(await collect(fromReadable(stream))).toEqual([]);
  });

  test('keeps an error for a late subscriber', async () => {
    const streams = [through(), through(), through()];
    const [source, duplex, written] = [fromReadable(streams[0]), fromDuplex(streams[1]), toWritable(streams[2])];
    for (const stream of streams) stream.destroy(mine);
    await turns(2);
    const errors = [collect(source), (await opened(duplex)).closed, collect(of('a').pipe(written))].map(failure);
    expect(await Promise.all(errors)).toEqual([mine, mine, mine]);
  });

  testHolding.each([
    ['fromReadable', (stream) => fromReadable(stream)],
    ['fromDuplex', (stream) => opened(fromDuplex(stream, { highWaterMark: 1 }))],
  ])('waits for a slow consumer of %s', async (_, sourceOf) => {
    const stream = through();
    const state = flood(stream, 200);
    const gate = new Subject();
    let size = 0;
    const count = (bytes) => {
      size += bytes.length;
      return gate;
    };
    const seen = observe((await sourceOf(stream)).pipe(paced(count)));
    await turns(10);
    expect(state.written).toBeLessThan(20);
    gate.complete();
    await until(() => seen.end);
    expect([seen.end, size]).toEqual(['complete', 200 * BLOCK.length]);
  });

  testHolding('is destroyed when the reader leaves', async () => {
    const stream = through();
    const state = flood(stream, 200);
    await collect(fromReadable(stream.on('error', () => {})).pipe(take(1)));
    await until(() => stream.destroyed);
    expect(state.written).toBeLessThan(20);
  });

  test('is written in order, as Buffers, to its end', () =>
    expectOfBoth(
      writers,
      async (write) => {
        let text = '';
        const stream = sink((chunk, done) => {
          text += chunk;
          setImmediate(done);
        });
        const end = await endOf(write([Buffer.from('a'), Buffer.from(BLOCK), Buffer.from('b')], stream));
        await until(() => text.endsWith('b'));
        return { end, whole: text === `a${BLOCK}b` };
      },
      { end: 'complete', whole: true },
    ));

  testHolding('holds the source while it is stalled, and passes on its error', () =>
    expectOfBoth(
      writers,
      async (write) => {
        let made = 0;
        let stalled;
        function* blocks() {
          while (made++ < 1000) yield Buffer.from(BLOCK);
        }
        const stream = sink((_, done) => {
          stalled = done;
        });
        const end = endOf(write(blocks(), stream));
        await turns(10);
        stalled(mine);
        return { end: await end, held: made < 50 };
      },
      { end: 'mine', held: true },
    ),
  );

  test('keeps its read side after toWritable has ended it', async () => {
    const stream = through();
    const written = collect(of('a', new Uint8Array([98])).pipe(toWritable(stream)));
    await turns(3);
    expect(await textOf(fromReadable(stream))).toBe('ab');
    await written;
  });

  test('can be borrowed again and again, and gathers no listeners', async () => {
    const got = [];
    const stream = sink((chunk, done) => setImmediate(done, void got.push(chunk)));
    const listeners = () => stream.eventNames().reduce((sum, name) => sum + stream.listenerCount(name), 0);
    const write = () => collect(of(BLOCK).pipe(toWritable(stream, { end: false })));
    await write();
    const before = listeners();
    for (let round = 0; round < 12; round++) await write();
    await until(() => Buffer.concat(got).length === 13 * BLOCK.length);
    expect(listeners()).toBeLessThanOrEqual(before + 1);
  });

  test('carries a connection, up to a clean close', async () => {
    const c = await opened(fromDuplex(through()));
    expect(await c.request(new Uint8Array([97, 10]), line())).toBe('a');
    const sent = fromIterable(Array(50).fill(BLOCK)).pipe(writeTo(c, { end: true }));
    expect((await textOf(merge(sent, c))).length).toBe(50 * BLOCK.length);
    await c.closed;
  });

  test('serves as a layer', async () => {
    const { client, server } = await pair();
    client.wrap(transformLayer({ decode: () => through(), encode: () => through() }));
    const echoed = collect(server.pipe(writeTo(server, { end: true })));
    const sent = fromIterable(Array(50).fill(BLOCK)).pipe(writeTo(client, { end: true }));
    expect((await textOf(merge(sent, client))).length).toBe(50 * BLOCK.length);
    await Promise.all([echoed, client.closed]);
  });
});

describe.each(['node', 'readable-stream 3', 'streamx'])('%s, destroyed with no error', (name) => {
  test('is a cut-off input', () =>
    expectOfBoth(
      readers,
      (read) => {
        const stream = families[name].through();
        setImmediate(() => stream.destroy());
        return endOf(read(stream, () => {}));
      },
      'EPIPE',
    ));
});

describe.each(['node', 'readable-stream 2', 'readable-stream 3'])('%s', (name) => {
  test('may emit close before the rest of its data, once it has pushed its end', () =>
    expectOfBoth(
      readers,
      async (read) => {
        const stream = families[name].through();
        const chunks = [];
        const end = endOf(read(stream, (chunk) => chunks.push(`${chunk}`)));
        for (const chunk of ['a', null]) stream.push(chunk);
        stream.emit('close');
        return [await end, chunks];
      },
      ['complete', ['a']],
    ));

  test('gives a connection the bytes behind its encoding', async () => {
    const stream = families[name].through({ encoding: 'hex' });
    stream.end('é');
    expect(await textOf(await opened(fromDuplex(stream)))).toBe('\xc3\xa9');
  });
});

describe('object mode', () => {
  const values = ['a', 'b', '', new Uint8Array([99]), 'x'.repeat(200_000), { id: 1 }, '\uD83D'];
  const stalledSink = (got, waiting) =>
    families.node.sink((value, done) => [got.push(value), waiting.push(done)], { objectMode: true });

  test.each(Object.keys(families).filter((name) => name !== 'streamx'))('%s gets each value as it is', (name) =>
    expectOfBoth(
      writers,
      async (write) => {
        const got = [];
        await write(
          values,
          families[name].sink((value, done) => setImmediate(done, void got.push(value)), { objectMode: true }),
        );
        await until(() => got.length >= values.length);
        return got;
      },
      values,
    ),
  );

  test('holds the source by the size of the values', async () => {
    let made = 0;
    const source = fromIterable(Array(100).fill('0123456789')).pipe(tap(() => made++));
    observe(source.pipe(toWritable(stalledSink([], []), { highWaterMark: 100 })));
    await turn();
    expect(made).toBe(11);
  });

  test('drops whole values, and names them', async () => {
    const [got, waiting, dropped] = [[], [], []];
    const source = new Subject();
    const options = { highWaterMark: 3, overflow: 'drop', onDrop: (value) => dropped.push(value) };
    const seen = observe(source.pipe(toWritable(stalledSink(got, waiting), options)));
    for (const value of ['aa', 'bb', 'cc', 'dd']) source.next(value);
    await until(() => void waiting.shift()?.() || got.length === 2);
    await until(() => void waiting.shift()?.() || waiting.length === 0);
    await turn();
    source.next('e');
    source.complete();
    await until(() => void waiting.shift()?.() || seen.end);
    expect([got, dropped, seen.end]).toEqual([['aa', 'bb', 'e'], ['cc', 'dd'], 'complete']);
  });

  test('fails at a null, as Node does', async () => {
    const written = of('a', null).pipe(toWritable(new PassThrough({ objectMode: true })));
    expect((await failure(collect(written))).code).toBe('ERR_STREAM_NULL_VALUES');
  });

  test('a connection writes Buffers', async () => {
    const got = [];
    const write = (chunk, _, done) => done(void got.push(`${chunk}`));
    const c = await opened(fromDuplex(new PassThrough({ objectMode: true, write })));
    c.write(new Uint8Array([97, 98]));
    await c.drained();
    expect(got).toEqual(['ab']);
  });
});

describe('a hold', () => {
  test('stands when an endless stream emits an error, which comes behind what was read ahead', async () => {
    let made = 0;
    const stream = new Readable({ objectMode: true, highWaterMark: 4, read: () => stream.push(made++) });
    const gate = new Subject();
    const passed = [];
    const noted = fromReadable(stream).pipe(tap((value) => passed.push(value)));
    const seen = observe(noted.pipe(paced(() => gate)));
    await until(() => stream.readableLength === 4);
    stream.emit('error', mine);
    expect([passed, seen.end]).toEqual([[0], undefined]);
    gate.complete();
    expect([passed, seen.error, stream.destroyed]).toEqual([[0, 1, 2, 3, 4], mine, true]);
  });

  test('on a connection is not overrun by such a stream either', async () => {
    const stream = new PassThrough({ highWaterMark: 100, read: () => stream.push('0123456789') });
    const c = await opened(fromDuplex(stream, { highWaterMark: 1 }));
    await until(() => stream.readableLength >= 100);
    stream.emit('error', mine);
    expect([await failure(c.closed), c.readBuffered < 200]).toEqual([mine, true]);
  });

  test('stands when other code resumes the stream', async () => {
    const stream = Readable.from(Array(100).keys());
    const held = new BehaviorSubject(true);
    const passed = [];
    const noted = fromReadable(stream).pipe(tap((value) => passed.push(value)));
    const seen = observe(noted.pipe(paced((value) => (value === 0 ? held : of(value)))));
    await until(() => stream.isPaused());
    stream.resume();
    await turns(3);
    expect([passed, stream.isPaused()]).toEqual([[0], true]);
    held.complete();
    await until(() => seen.end);
    expect(passed).toEqual([...Array(100).keys()]);
  });
});

test('a file that cannot be opened is an error for a late subscriber, and no crash', async () => {
  const path = join(scratchFolder(), 'no', 'such');
  const streams = [createReadStream(path), createWriteStream(path)];
  const sources = [fromReadable(streams[0]), of('a').pipe(toWritable(streams[1], { end: false }))];
  await until(() => streams.every((stream) => stream.closed));
  await turn();
  expect(await Promise.all(sources.map((source) => endOf(collect(source))))).toEqual(['ENOENT', 'ENOENT']);
});

test('a tar archive goes from its packer to its extractor, and each entry is a source', async () => {
  const [pack, extract] = [tar.pack(), tar.extract()];
  const files = { 'a.txt': 'one\n', 'big.txt': BLOCK.repeat(20), empty: '' };
  const found = {};
  for (const [name, text] of Object.entries(files)) pack.entry({ name }, text);
  pack.finalize();
  extract.on('entry', async ({ name }, entry, next) => {
    found[name] = await textOf(fromReadable(entry));
    next();
  });
  await collect(fromReadable(pack).pipe(toWritable(extract)));
  expect(found).toEqual(files);
});

test('a cut tar archive fails its writer', () =>
  expectOfBoth(writers, (write) => endOf(write([Buffer.alloc(100, 1)], tar.extract())), 'Unexpected end of data'));

test('a classic stream is read, written, and closed when its reader leaves', async () => {
  const stream = classicStream();
  const read = textOf(fromReadable(stream));
  await collect(of('a', 'b').pipe(toWritable(stream)));
  expect([await read, stream.closedByUser]).toEqual(['ab', false]);

  const c = await opened(fromDuplex(classicStream()));
  expect(await c.request('a\n', line())).toBe('a');
  c.end();
  await c.closed;

  const left = classicStream();
  observe(fromReadable(left)).subscription.unsubscribe();
  expect(left.closedByUser).toBe(true);
});

test('a Web Stream is pointed to its own adapter', () => {
  expect(() => fromReadable(new ReadableStream())).toThrow(/use fromReadableStream/);
  expect(() => fromDuplex(new TransformStream())).toThrow(/or fromStreams/);
});
