import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream, readdirSync, writeFileSync } from 'node:fs';
import { realpath, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Duplex, PassThrough, Readable, Writable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { NEVER, Subject, take, timer } from 'rxjs';
import { line, lines, paced } from 'rxwire';
import { fromDuplex, fromFile, fromReadable } from 'rxwire/node';
import { describe, expect, test } from 'vitest';
import { observe } from '../../../support/observe.js';
import { until } from '../../../support/sockets.js';
import { collect, failure, opened, scratchFolder, textOf } from '../helpers.js';

const idle = (options) => new Readable({ read() {}, ...options });
const mine = new RangeError('mine');

describe('fromDuplex', () => {
  test('reads, writes and ends over any Duplex', async () => {
    const stream = new PassThrough();
    const c = await opened(fromDuplex(stream));
    expect([await c.request('a\n', line()), c.handle]).toEqual(['a', stream]);
    c.end();
    await c.closed;
    expect(stream.destroyed).toBe(true);
  });

  test('can still write after the input has ended, whatever allowHalfOpen was', async () => {
    const written = [];
    const write = (bytes, _, done) => done(null, written.push(`${bytes}`));
    const c = await opened(
      fromDuplex(
        new Duplex({
          allowHalfOpen: false,
          read() {
            this.push(null);
          },
          write,
        }),
      ),
    );
    await textOf(c);
    await new Promise(setImmediate);
    c.write('late');
    await c.drained();
    expect(written).toEqual(['late']);
  });

  test.each([
    ['an error', mine, 'RangeError'],
    ['a destroy', undefined, 'EPIPE'],
  ])('gives what Node had read ahead before %s', async (_, error, end) => {
    const stream = new PassThrough();
    const c = await opened(fromDuplex(stream, { highWaterMark: 1 }));
    stream.push('a\n');
    await until(() => stream.isPaused());
    stream.push('b\n');
    stream.destroy(error);
    await failure(c.closed);
    expect(observe(c.pipe(lines()))).toMatchObject({ values: ['a', 'b'], end });
  });

  test('fails for a stream that is already destroyed', async () => {
    const c = await opened(fromDuplex(new PassThrough().destroy()));
    expect((await failure(c.closed)).code).toBe('EPIPE');
  });

  test('fails for a stream of objects', async () => {
    const c = await opened(fromDuplex(new PassThrough({ objectMode: true }).end({})));
    expect(await failure(c.closed)).toBeInstanceOf(TypeError);
  });

  test.each(['latin1', 'hex', 'utf16le'])('gives the bytes of a stream that was set to %s', async (encoding) => {
    const c = await opened(fromDuplex(new PassThrough().setEncoding(encoding).end(Buffer.from([0xe9, 0x41]))));
    expect(await textOf(c)).toBe('\xe9A');
  });

  test('gives a stream to one subscription, and makes one for each from a function', async () => {
    const single = fromDuplex(new PassThrough());
    await opened(single);
    expect(observe(single).end).toBe('EBUSY');
    const many = fromDuplex(() => new PassThrough());
    expect((await opened(many)).handle).not.toBe((await opened(many)).handle);
  });

  test('throws at once for what is no Duplex', () => {
    for (const given of [null, 'a', idle(), new Writable()]) {
      expect(() => fromDuplex(given)).toThrow(/Expected a Duplex/);
    }
  });
});

describe('fromReadable', () => {
  test('passes objects as they are', async () => {
    expect(await collect(fromReadable(Readable.from([{ a: 1 }, 2])))).toEqual([{ a: 1 }, 2]);
  });

  test('waits for a slow consumer', async () => {
    let made = 0;
    const stream = idle({ objectMode: true, highWaterMark: 2, read: () => stream.push(made < 1000 ? made++ : null) });
    const gate = new Subject();
    const seen = observe(fromReadable(stream).pipe(paced(() => gate)));
    await until(() => stream.isPaused());
    expect(made).toBeLessThan(5);
    gate.complete();
    await until(() => seen.end);
    expect([seen.end, made]).toEqual(['complete', 1000]);
  });

  test('destroys an idle stream on unsubscribe', () => {
    const stream = idle();
    observe(fromReadable(stream)).subscription.unsubscribe();
    expect(stream.destroyed).toBe(true);
  });

  test.each([
    ['an error', mine, 'RangeError'],
    ['a destroy', undefined, 'EPIPE'],
  ])('gives what Node had read ahead before %s', async (_, error, end) => {
    const stream = idle();
    const seen = observe(fromReadable(stream).pipe(lines()));
    stream.push('a\nb\nc');
    stream.destroy(error);
    await until(() => seen.end);
    expect(seen).toMatchObject({ values: ['a', 'b'], end });
  });

  test('completes for a stream that has already ended', async () => {
    const stream = Readable.from([]).resume();
    await once(stream, 'close');
    expect(observe(fromReadable(stream)).end).toBe('complete');
  });

  test('leaves the write side of a Duplex open after a clean end', async () => {
    const stream = new Duplex({ read: () => stream.push(null) });
    await collect(fromReadable(stream));
    expect(stream.writable).toBe(true);
  });
});

describe('fromFile', () => {
  function file(content) {
    const path = join(scratchFolder(), 'file');
    writeFileSync(path, content);
    return path;
  }

  test('reads the file anew for each subscription, by path or URL', async () => {
    const path = file('one');
    const source = fromFile(pathToFileURL(path));
    expect(await textOf(source)).toBe('one');
    writeFileSync(path, '');
    expect(await textOf(source)).toBe('');
  });

  test('reads a range in chunks of readSize', async () => {
    const parts = await collect(fromFile(file('0123456789'), { start: 2, end: 6, readSize: 2 }));
    expect(parts.map(String)).toEqual(['23', '45', '6']);
  });

  test('takes end: Infinity, as Node does', async () => {
    expect(await textOf(fromFile(file('0123'), { start: 1, end: Infinity }))).toBe('123');
  });

  test('can be named as the source to hold', () => {
    const source = fromFile(file(''));
    expect(() => paced(() => NEVER, { source })).not.toThrow();
  });

  test.each([{}, { start: 3 }, { end: 0 }, { end: 7 }, { start: 9, end: 99 }, { start: 99 }])(
    'gives the chunks that createReadStream does, with %j',
    async (range) => {
      const path = file('0123456789');
      const chunks = await collect(fromFile(path, { ...range, readSize: 4 }));
      expect(chunks).toEqual(await createReadStream(path, { ...range, highWaterMark: 4 }).toArray());
      expect(chunks.map(({ buffer }) => buffer.byteLength)).toEqual(chunks.map(({ length }) => length));
    },
  );

  test('reads a named pipe, which has no positions', async () => {
    const path = join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [path]);
    const [text] = await Promise.all([textOf(fromFile(path)), writeFile(path, 'piped')]);
    expect(text).toBe('piped');
  });

  test.runIf(process.platform === 'linux').each([
    ['at its end', (source) => collect(source)],
    ['while a read is under way', (source) => collect(source.pipe(take(1)))],
    [
      'when a slow consumer leaves',
      (source) =>
        collect(
          source.pipe(
            paced(() => timer(5)),
            take(1),
          ),
        ),
    ],
    ['after an error', (_, folder) => failure(collect(fromFile(folder)))],
  ])('closes the file %s', async (_, use) => {
    const path = file('0123456789');
    const folder = dirname(path);
    const isOurs = (fd) =>
      realpath(`/proc/self/fd/${fd}`).then(
        (target) => target.startsWith(folder),
        () => false,
      );
    const countOpen = async () => (await Promise.all(readdirSync('/proc/self/fd').map(isOurs))).filter(Boolean).length;
    const stuck = fromFile(path, { readSize: 1 })
      .pipe(paced(() => NEVER))
      .subscribe();
    while ((await countOpen()) === 0);
    stuck.unsubscribe();
    fromFile(path).subscribe().unsubscribe();
    await use(fromFile(path, { readSize: 1 }), folder);
    await expect.poll(countOpen).toBe(0);
  });

  test('warns of an encoding, which Node takes in the place of options', async () => {
    const warned = once(process, 'warning');
    expect(await textOf(fromFile(file('one'), 'latin1'))).toBe('one');
    expect((await warned)[0].message).toMatch(/fromFile .* no encoding/);
  });

  test('passes system errors through', async () => {
    const folder = scratchFolder();
    expect((await failure(collect(fromFile(join(folder, 'none'))))).code).toBe('ENOENT');
    expect((await failure(collect(fromFile(folder)))).code).toBe('EISDIR');
  });

  test('throws at once for bad arguments', () => {
    expect(() => fromFile(3)).toThrow(TypeError);
    expect(() => fromFile('a', { readSize: 0 })).toThrow(RangeError);
    expect(() => fromFile('a', { start: 5, end: 4 })).toThrow(RangeError);
  });
});
