// The formats whose growth is measured. Each gives works for `oneFrame(size)` and `manyFrames(count)`.

import * as rxwire from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import { bytes, constant, string, struct, uint } from 'rxwire/layout';
import { cut, MIB } from '../support.js';
import { decoding } from './decoding.js';
import { LAYOUT_FORMATS } from './layouts.js';

const { chunk, decode, field, lengthFrame, line, parser } = rxwire;
const SHORT_FRAME = 40;

const letters = (size) => 'x'.repeat(size);
const sizedBody = parser(
  function* () {
    return yield* field(chunk(Number(yield* field(line()))));
  },
  { maxBytes: 17 * MIB, encode: (value) => `${value.length}\n${value}` },
);

const packet = struct({ sync: constant([0xb5, 0x62]), topic: string({ end: 0 }), body: bytes({ size: uint(32) }) });
const packetOf = (size) => ({ topic: letters(size >> 1), body: Buffer.from(letters((size >> 1) - 8)) });
const STX_ETX = { start: '\x02', end: '\x03' };
const ignore = () => {};

/** Letters, and every tenth byte one that SLIP or COBS must stuff. */
const needsStuffing = (size) => Buffer.alloc(size, 'xxxxxxxxx\0xxxxxxxxx\xc0', 'latin1');

/** `sample(size)` gives an `operator`, a `frame` of about that size, and what stands `between` and `around` frames. */
function format(sample, framesFor = (count) => count) {
  function reading(size, count, chunksOf) {
    const { operator, frame, between = '', around = ['', ''] } = sample(size);
    const unit = Buffer.concat([Buffer.from(frame), Buffer.from(between)]);
    const frames = Buffer.alloc(count * unit.length - between.length, unit);
    const input = Buffer.concat([Buffer.from(around[0]), frames, Buffer.from(around[1])]);
    return decoding(operator, chunksOf(input), framesFor(count));
  }
  return {
    oneFrame: (size) => reading(size, 1, (input) => cut(input, 1460)),
    // All in one chunk, which is the worst case for a decoder that looks past its frame.
    manyFrames: (count) => reading(SHORT_FRAME, count, (input) => [input]),
  };
}

/** `sample(size)` gives a codec and a value of about that size, and what reads it if not that codec. */
function encoded(sample) {
  return format((size) => {
    const [codec, value, reader = codec] = sample(size);
    return { operator: decode(reader), frame: codec.encode(value) };
  });
}

/** Every frame but a short last one is over the limit. */
function discarded(makeCodec) {
  const writer = makeCodec({});
  const operator = decode(makeCodec({ maxBytes: 16, onOversized: ignore }));
  const sample = (size) => ({ operator, frame: writer.encode(letters(size)), around: ['', writer.encode('last')] });
  return fewer(
    format(sample, () => 1),
    30,
  );
}

/** Half sync words come before the frame: two, and one more for each 4 KiB of it. */
function noisyPacket(size) {
  return {
    operator: decode(rxwire.resync(packet, { maxBytes: 17 * MIB, onSkip: ignore })),
    frame: Buffer.concat([Buffer.alloc(2 + (size >> 12), 0xb5), packet.encode(packetOf(size))]),
  };
}

/** For a format that makes an error for each frame, which takes many times as long as reading one. */
const fewer = (works, times) => ({ ...works, manyFrames: (count) => works.manyFrames(count / times) });

const CODECS = {
  chunk: (size) => [chunk(size), letters(size)],
  line: (size) => [line(), letters(size)],
  'line, regex eol': (size) => [line({ eol: /\r?\n|;/ }), letters(size)],
  delimitedFrame: (size) => [rxwire.delimitedFrame('<>'), letters(size)],
  'regexFrame, skip': (size) => [rxwire.regexFrame(/^;/, { skip: /^[^;]+/, reject: /!/ }), `${letters(size - 1)};`],
  netstring: (size) => [rxwire.netstring(), letters(size)],
  packstring: (size) => [rxwire.packstring('w'), letters(size)],
  lengthFrame: (size) => [lengthFrame(), letters(size)],
  contentLengthFrame: (size) => [rxwire.contentLengthFrame(), letters(size)],
  jsonValue: (size) => [rxwire.jsonValue(), [letters(size - 4)]],
  jsonLine: (size) => [rxwire.jsonLine(), [letters(size - 4)]],
  storable: (size) => [rxwire.storable(), [letters(size - 16)]],
  cborValue: (size) => [cborValue(), [letters(size - 16)]],
  serverSentEvent: (size) => [rxwire.serverSentEvent(), { data: letters(size - 16) }],
  parser: (size) => [sizedBody, letters(size)],
  markedFrame: (size) => [rxwire.markedFrame(STX_ETX), letters(size)],
  slipFrame: (size) => [rxwire.slipFrame(), needsStuffing(size)],
  cobsFrame: (size) => [rxwire.cobsFrame(), needsStuffing(size)],
  'json(lengthFrame)': (size) => [rxwire.json(lengthFrame()), [letters(size - 4)]],
  layout: (size) => [packet, packetOf(size)],
  ...LAYOUT_FORMATS,
  'resync, clean': (size) => [rxwire.resync(packet, { maxBytes: 17 * MIB }), packetOf(size)],
};

export const FORMATS = {
  ...Object.fromEntries(Object.entries(CODECS).map(([name, sample]) => [name, encoded(sample)])),
  // The first codec refuses each frame.
  firstOf: encoded((size) => [line(), letters(size), rxwire.firstOf(packet, line())]),
  jsonElements: format((size) => ({
    operator: rxwire.jsonElements(),
    frame: JSON.stringify([letters(size - 4)]),
    between: ',',
    around: ['[', ']'],
  })),
  'resync, noisy': format(noisyPacket),
  'onOversized, line': discarded(line),
  'onOversized, lengthFrame': discarded(lengthFrame),
  'onOversized, markedFrame': discarded((options) => rxwire.markedFrame({ ...STX_ETX, ...options })),
  'onOversized, cobsFrame': discarded(rxwire.cobsFrame),
};
