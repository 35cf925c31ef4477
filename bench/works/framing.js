import { EventEmitter } from 'node:events';
import { createInterface } from 'node:readline';
import { PassThrough } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { mergeMap, pipe, scan } from 'rxjs';
import { jsonLines, jsonValues, lengthFrame, lengthFrames, lines, netstrings } from 'rxwire';
import { frameStream, itLengthPrefixed, JSONParser, lengthPrefixedStream, netstring, split2 } from '../peers/index.js';
import { fixedPrefixFloor, jsonFloor, lineFloor, netstringFloor, varintFloor } from './floors.js';
import { byPush, iterable, operator, pushInto, readingWork, transform } from './reading.js';

const filled = (index, size, filler = 'the quick brown fox ') => `${index} `.padEnd(size, filler);

export function record(index) {
  const fields = {
    id: index,
    user: `user-${index % 977}`,
    price: index / 8,
    tags: ['new', 'sale'],
    open: index % 3 === 0,
  };
  return JSON.stringify({ ...fields, note: filled(index, 190 - JSON.stringify(fields).length) });
}

/** How RxJS users split lines without a library. */
function scanRecipe() {
  const decoder = new StringDecoder();
  const split = ({ rest }, chunk) => {
    const parts = (rest + decoder.write(chunk)).split('\n');
    return { rest: parts.pop(), parts };
  };
  return pipe(
    scan(split, { rest: '' }),
    mergeMap(({ parts }) => parts),
  );
}

const LINE_RIVALS = ['split2', 'readline', 'scan + mergeMap'];
const ON_A_NETWORK = { '1,460 B': 1.2, TCP: 1.2 };

const lineReaders = {
  rxwire: operator(lines),
  floor: lineFloor(),
  split2: transform(split2),
  readline: byPush((sink) => {
    const input = new PassThrough();
    const reader = createInterface({ input, crlfDelay: Infinity }).on('line', sink);
    return { write: (chunk) => input.write(chunk), end: () => input.end() && EventEmitter.once(reader, 'close') };
  }),
  'scan + mergeMap': byPush((sink) => pushInto(scanRecipe(), sink)),
};

const readUint32 = Object.assign((list) => list.getUint32(0), { bytes: 4 });

const IN_PIECES = 'it-length-prefixed, uncopied pieces';

/** Its frames are lists of pieces. Large ones are mostly cut, so there it races twice: as it is, and joining them. */
function listRivals(size, options) {
  const decode = (chunks) => itLengthPrefixed.decode(chunks, options);
  const pieces = iterable(decode);
  if (size < 1024) return { 'it-length-prefixed': pieces };
  const joining = (read) => (input, sink) => read(input, (list) => sink(list.subarray()));
  return { 'it-length-prefixed': { memory: joining(pieces.memory), tcp: joining(pieces.tcp) }, [IN_PIECES]: pieces };
}

function prefixWorks(size, units, target) {
  const framed = (codec) => (index) => codec.encode(filled(index, size));
  const label = size < 1024 ? `${size} B` : `${size / 1024} KiB`;
  const uncopied = size < 1024 ? [] : [{ against: [IN_PIECES] }];
  return [
    readingWork({
      name: `32-bit prefix, ${label}`,
      units,
      frame: framed(lengthFrame()),
      readers: {
        rxwire: operator(lengthFrames),
        floor: fixedPrefixFloor,
        'frame-stream': transform(frameStream.decode),
        ...listRivals(size, { lengthDecoder: readUint32 }),
      },
      targets: [{ against: ['frame-stream', 'it-length-prefixed'], target }, ...uncopied],
    }),
    readingWork({
      name: `varint prefix, ${label}`,
      units,
      frame: framed(lengthFrame({ width: 'varint' })),
      readers: {
        rxwire: operator(() => lengthFrames({ width: 'varint' })),
        floor: varintFloor,
        'length-prefixed-stream': transform(lengthPrefixedStream.decode),
        ...listRivals(size),
      },
      targets: [{ against: ['length-prefixed-stream', 'it-length-prefixed'], target }, ...uncopied],
    }),
  ];
}

export const framingWorks = [
  readingWork({
    name: '80 B ASCII lines',
    units: 400_000,
    frame: (index) => `${filled(index, 79)}\n`,
    readers: lineReaders,
    targets: [
      { against: ['split2', 'readline'], target: 2.5 },
      { against: LINE_RIVALS, target: { '64 KiB': 1.3, ...ON_A_NETWORK } },
    ],
  }),
  readingWork({
    name: 'mixed UTF-8 lines',
    units: 200_000,
    frame: (index) => `${filled(index, 50 + (index % 16), 'grüße aus Köln, 東京 and Αθήνα for 5 € ')}🙂\n`,
    readers: lineReaders,
    targets: [{ against: LINE_RIVALS, target: { '64 KiB': 2, ...ON_A_NETWORK } }],
  }),
  ...prefixWorks(64, 200_000, 3),
  ...prefixWorks(4096, 30_000, 2),
  readingWork({
    name: 'netstrings, 64 B',
    units: 300_000,
    frame: (index) => `64:${filled(index, 64)},`,
    readers: {
      rxwire: operator(netstrings),
      floor: netstringFloor,
      netstring: byPush((sink) => {
        const input = new EventEmitter();
        new netstring.Stream(input).on('data', sink);
        return { write: (chunk) => input.emit('data', chunk) };
      }),
    },
    targets: [{ against: ['netstring'], target: 3 }],
  }),
  readingWork({
    name: 'NDJSON, 200 B',
    units: 60_000,
    frame: (index) => `${record(index)}\n`,
    readers: { rxwire: operator(jsonLines), floor: lineFloor(JSON.parse), split2: transform(() => split2(JSON.parse)) },
    targets: [{ against: ['split2'], target: 1 }],
  }),
  readingWork({
    name: 'back-to-back JSON',
    units: 30_000,
    frame: record,
    readers: {
      rxwire: operator(jsonValues),
      floor: jsonFloor,
      '@streamparser/json': byPush((sink) => {
        const parser = new JSONParser({ separator: '', paths: ['$'] });
        parser.onValue = ({ value }) => sink(value);
        return { write: (chunk) => parser.write(chunk) };
      }),
    },
    targets: [{ against: ['@streamparser/json'], target: 2.5 }],
  }),
];
