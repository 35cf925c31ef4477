// A flat record of ten numbers, against the other libraries that declare binary formats.

import { float, int, struct, uint } from 'rxwire/layout';
import { binaryParser, protodef } from '../peers/layouts.js';
import { decoding, encoding, lazy, writingWork } from './layouts-support.js';
import { byPush, readingWork } from './reading.js';

/** The name of each field, and its type for rxwire, protodef and binary-parser. */
const FIELDS = [
  ['id', uint(32), 'u32', 'uint32be'],
  ['time', float(64), 'f64', 'doublebe'],
  ['kind', uint(8), 'u8', 'uint8'],
  ['status', uint(8), 'u8', 'uint8'],
  ['x', int(32), 'i32', 'int32be'],
  ['y', int(32), 'i32', 'int32be'],
  ['height', int(16), 'i16', 'int16be'],
  ['heading', uint(16), 'u16', 'uint16be'],
  ['speed', float(32), 'f32', 'floatbe'],
  ['battery', uint(16), 'u16', 'uint16be'],
];
const SIZE = 32;
const PLAIN = 'without generated code';

const value = (index) => ({
  id: index,
  time: 1.7e9 + index / 8,
  kind: index % 7,
  status: index % 251,
  x: index * 37 - 5_000_000,
  y: 4_000_000 - index * 11,
  height: (index % 9000) - 400,
  heading: index % 360,
  speed: (index % 1000) / 4,
  battery: index % 4200,
});

const record = struct(Object.fromEntries(FIELDS.map(([name, layout]) => [name, layout])));

const compiledProtodef = lazy(() => {
  const compiler = new (protodef().Compiler.ProtoDefCompiler)();
  compiler.addTypesToCompile({ record: ['container', FIELDS.map(([name, , type]) => ({ name, type }))] });
  return compiler.compileProtoDefSync();
});

const oneRecord = lazy(() =>
  FIELDS.reduce((parser, [name, , , type]) => parser[type](name), binaryParser().Parser.start()),
);
const manyRecords = lazy(() => binaryParser().Parser.start().array('records', { type: oneRecord(), readUntil: 'eof' }));

/** Neither rival can wait for bytes cheaply, so they get whole records. Only one that straddles a cut is copied. */
function inWholeRecords(read) {
  return byPush((sink) => {
    let rest = Buffer.alloc(0);
    return {
      write(chunk) {
        const from = Math.min((SIZE - rest.length) % SIZE, chunk.length);
        if (from > 0) rest = Buffer.concat([rest, chunk.subarray(0, from)]);
        if (rest.length % SIZE !== 0) return;
        if (rest.length > 0) read(rest, sink);
        const to = chunk.length - ((chunk.length - from) % SIZE);
        if (to > from) read(chunk.subarray(from, to), sink);
        rest = chunk.subarray(to);
      },
    };
  });
}

/** All the records of a chunk in one call, which only a format of one fixed size allows. */
const IN_BULK = 'binary-parser, a chunk as one array';

const read = readingWork({
  name: 'layout: ten fields, read',
  units: 200_000,
  frame: (index) => record.encode(value(index)),
  readers: {
    rxwire: decoding(record),
    [PLAIN]: decoding(record),
    // `read` is its quickest way in: `parsePacketBuffer` wraps it, and slices the buffer too.
    'protodef compiled': inWholeRecords((bytes, sink) => {
      const proto = compiledProtodef();
      for (let at = 0; at < bytes.length; at += SIZE) sink(proto.read(bytes, at, 'record').value);
    }),
    'binary-parser': inWholeRecords((bytes, sink) => {
      const parser = oneRecord();
      for (let at = 0; at < bytes.length; at += SIZE) sink(parser.parse(bytes.subarray(at, at + SIZE)));
    }),
    [IN_BULK]: inWholeRecords((bytes, sink) => {
      for (const each of manyRecords().parse(bytes).records) sink(each);
    }),
  },
  targets: [
    { against: ['protodef compiled'], target: 2 },
    { against: ['binary-parser'], target: 5 },
    { against: [IN_BULK] },
    { against: ['protodef compiled'], target: 0.6, ours: PLAIN },
    { against: ['binary-parser'], target: 1.5, ours: PLAIN },
    { against: [IN_BULK], ours: PLAIN },
  ],
});

const written = writingWork({
  name: 'layout: ten fields, written',
  units: 300_000,
  value,
  writers: {
    rxwire: encoding(record),
    [PLAIN]: encoding(record),
    'protodef compiled'() {
      const proto = compiledProtodef();
      return (each) => proto.createPacketBuffer('record', each);
    },
  },
  targets: [
    { against: ['protodef compiled'], target: 2 },
    { against: ['protodef compiled'], target: 0.6, ours: PLAIN },
  ],
});

const execArgv = { [PLAIN]: ['--disallow-code-generation-from-strings'] };

export const recordWorks = [read, written].map((work) => ({ ...work, execArgv }));
