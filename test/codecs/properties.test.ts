import fc from 'fast-check';
import {
  chunk,
  delimitedFrame,
  field,
  jsonLine,
  jsonValue,
  lengthFrame,
  line,
  mapCodec,
  netstring,
  packstring,
  parser,
  regexFrame,
  text,
  WireError,
} from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes } from '../support/bytes.js';
import { decodeEveryWay, encoded } from '../support/decoding.js';

const RUNS = { seed: 20_260_101, numRuns: 120 };
const maxBytes = 40;

const from = (alphabet, maxLength = 12) => fc.string({ unit: fc.constantFrom(...alphabet), maxLength });
const someBytes = fc.oneof(fc.uint8Array({ maxLength: 50 }), from('ab<>;\r\n').map(bytes));
const someText = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 12 }),
  from(['a', 'é', ';', '\r', '\n', '😀', '\uD83D']),
);
// JSON has one zero.
const someJson = fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.parse(JSON.stringify(value)));

const counted = parser(
  function* () {
    return yield* field(chunk((yield* field(chunk(1)))[0]));
  },
  { maxBytes: 256, encode: (value) => Uint8Array.of(value.length, ...value) },
);

/** Each codec, values to write, and the bytes that mean something to it. */
const CASES = {
  chunk: [chunk(3), fc.uint8Array({ minLength: 2, maxLength: 4 }), 'ab'],
  line: [line({ maxBytes }), someText, 'a\r\n\xc3\xa9'],
  'line with a small limit and a tail': [line({ maxBytes: 3, tail: 'emit' }), someText, 'a\r\n'],
  'line with CRLF': [line({ eol: '\r\n', maxBytes: 6 }), someText, 'a\r\n\xc3\xa9'],
  'line with keepEol': [
    line({ keepEol: true, invalid: 'replace' }),
    someText.map((value) => `${value}\n`),
    'a\r\n\xc3',
  ],
  'line with a string': [line({ eol: 'aa;', encoding: 'latin1', maxBytes: 6 }), someText, 'a;\xe9'],
  'line with a regex': [line({ eol: /;|\r?\n/, maxBytes: 6, lookBack: 2 }), someText, 'a;\r\n'],
  delimitedFrame: [delimitedFrame(['<', '<>', '>;>'], { maxBytes: 6, tail: 'emit' }), someBytes, 'a<>;'],
  regexFrame: [
    regexFrame(/;;/, { reject: /<>/, skip: /^[ab]+/, maxBytes: 12 }),
    someBytes.map((value) => Uint8Array.of(...value, 59, 59)),
    'ab;;;<>',
  ],
  netstring: [netstring({ maxBytes }), someBytes, '0123:,,'],
  'packstring c': [packstring('c', { maxBytes }), someBytes, '\0\x01\x02\x7f\x80'],
  'packstring w': [packstring('w'), fc.uint8Array({ maxLength: 300, size: 'max' }), '\0\x01\x80\x81'],
  lengthFrame: [lengthFrame({ width: 2, adjust: -2, maxBytes }), someBytes, '\0\0\x01\x02\x03'],
  'lengthFrame with a varint': [
    lengthFrame({ width: 'varint' }),
    fc.uint8Array({ maxLength: 300, size: 'max' }),
    '\0\x01\x80\x81',
  ],
  jsonValue: [jsonValue({ maxBytes, maxDepth: 3 }), someJson, '[]{}"\\1, \nnul\xef\xbb\xbf'],
  jsonLine: [jsonLine({ maxBytes, maxDepth: 3 }), someJson, '[]"1\n\n\r \xef\xbb\xbf'],
  text: [text(netstring()), someText, '012:,\xc3\xa9'],
  mapCodec: [mapCodec(line(), { decode: Number, encode: String }), fc.integer(), '1\n'],
  parser: [counted, someBytes, '\0\x01\x02\x05'],
};

function encodeOrRefuse(codec, value) {
  try {
    return [{ value, frame: encoded(codec, value) }];
  } catch (error) {
    if (error instanceof WireError) return [];
    throw error;
  }
}

describe.each(Object.keys(CASES))('%s', (name) => {
  const [codec, values, alphabet] = CASES[name];
  const streams = fc
    .array(values, { maxLength: 5 })
    .map((list) => list.flatMap((value) => encodeOrRefuse(codec, value)));
  const joined = (written) => new Uint8Array(Buffer.concat(written.map(({ frame }) => frame)));

  it('reads back whatever it agrees to write', () => {
    let accepted = 0;
    const property = fc.property(streams, fc.nat(), (written, seed) => {
      accepted += written.length;
      const { frames, end } = decodeEveryWay(codec, joined(written), [seed]);
      expect([frames, end]).toEqual([written.map(({ value }) => value), 'complete']);
    });
    fc.assert(property, RUNS);
    expect(accepted).toBeGreaterThan(20);
  });

  it('gives the same frames and the same WireError on any bytes, however they are cut', () => {
    const noise = fc.oneof(fc.uint8Array({ maxLength: 30 }), from(alphabet, 40).map(bytes));
    const property = fc.property(streams, noise, fc.nat(), (written, junk, seed) => {
      const { error } = decodeEveryWay(codec, Uint8Array.of(...joined(written), ...junk), [seed]);
      if (error) expect([error instanceof WireError, typeof error.offset]).toEqual([true, 'number']);
    });
    fc.assert(property, RUNS);
  });
});
