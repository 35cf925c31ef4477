// Ten times the work must cost about ten times the time, and one huge frame must not be rescanned or recopied.

import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { count as countValues, from, lastValueFrom, Subject } from 'rxjs';
import * as rxwire from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import { cpuTime, cut, MIB, median, printTable, rounded, verdict } from './support.js';

const { Connection, chunk, decode, field, line, parser } = rxwire;
const RUNS = 7;
const SMALL_FRAME = Math.round(1.6 * MIB);
const ABOUT_TWELVE = 12.5;

const letters = (size) => 'x'.repeat(size);
const sizedBody = parser(
  function* () {
    return yield* field(chunk(Number(yield* field(line()))));
  },
  { maxBytes: 17 * MIB, encode: (value) => `${value.length}\n${value}` },
);

/** For each format: its codec, and a value of about `size` bytes. */
const FORMATS = {
  chunk: (size) => [chunk(size), letters(size)],
  line: (size) => [line(), letters(size)],
  'line, regex eol': (size) => [line({ eol: /\r?\n|;/ }), letters(size)],
  delimitedFrame: (size) => [rxwire.delimitedFrame('<>'), letters(size)],
  'regexFrame, skip': (size) => [rxwire.regexFrame(/^;/, { skip: /^[^;]+/, reject: /!/ }), `${letters(size - 1)};`],
  netstring: (size) => [rxwire.netstring(), letters(size)],
  packstring: (size) => [rxwire.packstring('w'), letters(size)],
  lengthFrame: (size) => [rxwire.lengthFrame(), letters(size)],
  contentLengthFrame: (size) => [rxwire.contentLengthFrame(), letters(size)],
  jsonValue: (size) => [rxwire.jsonValue(), [letters(size - 4)]],
  jsonLine: (size) => [rxwire.jsonLine(), [letters(size - 4)]],
  storable: (size) => [rxwire.storable(), [letters(size - 16)]],
  cborValue: (size) => [cborValue(), [letters(size - 16)]],
  serverSentEvent: (size) => [rxwire.serverSentEvent(), { data: letters(size - 16) }],
  parser: (size) => [sizedBody, letters(size)],
};

function expectCount(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: ${actual}, not ${expected}`);
}

function decoding(codec, chunks, expected) {
  return async () => {
    expectCount('Frames', await lastValueFrom(from(chunks).pipe(decode(codec), countValues())), expected);
  };
}

function oneFrame(format, size) {
  const [codec, value] = format(size);
  return decoding(codec, cut(Buffer.from(codec.encode(value)), 1460), 1);
}

/** All in one chunk, which is the worst case for a decoder that looks past its frame. */
function manyFrames(format, count) {
  const [codec, value] = format(40);
  return decoding(codec, [Buffer.concat(Array(count).fill(Buffer.from(codec.encode(value))))], count);
}

function memoryConnection() {
  const ignore = () => {};
  const transport = {
    pause: ignore,
    resume: ignore,
    destroy: ignore,
    write: (_bytes, done) => done(),
    end: (done) => done(),
  };
  transport.start = (sink) => Object.assign(transport, { sink });
  return { c: new Connection(transport), sink: transport.sink };
}

const SHAPES = {
  'array elements in one parser frame': (count) => {
    const list = parser(function* () {
      const items = Array(Number(yield* field(line())));
      for (let index = 0; index < items.length; index++) items[index] = (yield* field(line())).length;
      return items;
    });
    return decoding(list, cut(Buffer.from(`${count}\n${'item\n'.repeat(count)}`), 1460), 1);
  },
  'queued reads': (count) => {
    const data = Buffer.from('reply\n'.repeat(count));
    return () => {
      const { c, sink } = memoryConnection();
      const codec = line();
      let answered = 0;
      for (let index = 0; index < count; index++) c.request('?', codec).subscribe(() => answered++);
      sink.data(data);
      expectCount('Replies', answered, count);
    };
  },
  'alternating line and binary reads': (count) => {
    const data = Buffer.concat(Array(count / 2).fill(Buffer.from('é 4\n\0\x01\n\x03')));
    return () => {
      const { c, sink } = memoryConnection();
      const codecs = [line(), chunk(4)];
      sink.data(data);
      for (let index = 0; index < count; index++) c.read(codecs[index % 2]).subscribe();
      expectCount('Unread bytes', c.readBuffered, 0);
    };
  },
  'connections in one serve': (count) => async () => {
    const accepted = new Subject();
    const served = lastValueFrom(accepted.pipe(rxwire.serve((c) => c.pipe(rxwire.lines()))));
    const all = Array.from({ length: count / 10 }, memoryConnection);
    for (const { c } of all) accepted.next(c);
    accepted.complete();
    for (const { sink } of all) sink.data(Uint8Array.of(10)) ?? sink.end();
    await served;
  },
};

function concatOf(size) {
  const chunks = cut(Buffer.from(letters(size)), 1460);
  return () => Buffer.concat(chunks);
}

function readlineOf(size) {
  const chunks = cut(Buffer.from(`${letters(size)}\n`), 1460);
  return () =>
    new Promise((resolve) => {
      const input = new PassThrough();
      createInterface({ input }).on('line', resolve);
      process.nextTick(() => chunks.map((each) => input.write(each)));
    });
}

/** The median times of several works, run in turn. */
async function medians(...works) {
  const times = works.map(() => []);
  for (let run = 0; run <= RUNS; run++) {
    for (const [index, work] of works.entries()) {
      const ms = await cpuTime(work);
      if (run > 0) times[index].push(ms);
    }
  }
  return times.map(median);
}

/** Ten small works, each on input of its own: together they touch as much memory as the large one. */
function tenOf(makeWork) {
  const works = Array.from({ length: 10 }, makeWork);
  return async () => {
    for (const work of works) await work();
  };
}

function growth(tenSmall, large) {
  const ratio = (10 * large) / tenSmall;
  return `${ratio.toFixed(1)}x ${verdict(ratio <= ABOUT_TWELVE)}`;
}

export async function runScaling() {
  const formatRows = [];
  for (const [name, format] of Object.entries(FORMATS)) {
    const sizes = await medians(
      tenOf(() => oneFrame(format, SMALL_FRAME)),
      oneFrame(format, 16 * MIB),
      readlineOf(16 * MIB),
    );
    const counts = await medians(
      tenOf(() => manyFrames(format, 30_000)),
      manyFrames(format, 300_000),
    );
    const [, ours, readline] = sizes;
    const huge = `${rounded(ours)} ms, ${(ours / readline).toFixed(2)} of readline's ${verdict(ours <= readline)}`;
    formatRows.push([name, growth(...counts), growth(...sizes), huge]);
  }
  const copies = await medians(
    tenOf(() => concatOf(SMALL_FRAME)),
    concatOf(16 * MIB),
  );
  formatRows.push([
    'floor: one `Buffer.concat`',
    '',
    `${((10 * copies[1]) / copies[0]).toFixed(1)}x`,
    `${rounded(copies[1])} ms`,
  ]);
  printTable(
    'Growth of formats',
    ['Format', '10x the frames', '10x the frame size', 'One 16 MiB frame in 1,460 B chunks'],
    formatRows,
  );
  const shapeRows = [];
  for (const [name, shape] of Object.entries(SHAPES)) {
    shapeRows.push([
      name,
      growth(
        ...(await medians(
          tenOf(() => shape(50_000)),
          shape(500_000),
        )),
      ),
    ]);
  }
  printTable('Growth of queues', ['10x the', 'Time'], shapeRows);
}
