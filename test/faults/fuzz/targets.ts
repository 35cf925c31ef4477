// Every decoder, with a maker of valid input for it.

import { readFileSync } from 'node:fs';
import { mergeAll } from 'rxjs';
import * as wire from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import { bytes, hex } from '../../support/bytes.js';
import { randomBytes, randomText, randomValue } from './values.js';

const VECTORS = new URL('../../fixtures/read.json', import.meta.url);

const framesOf = (codec, makeValue) => (dice) => Buffer.from(codec.encode(makeValue(dice)));

/** `make(options)` gives the codec. It is tried with the default limits, and with ones that the input often passes. */
function codec(make, makeValue, samples = []) {
  const encoded = framesOf(make({}), makeValue);
  return {
    operators: [{}, {}, { maxBytes: 24, maxDepth: 3 }].map((options) => wire.decode(make(options))),
    sample: (dice) => (samples.length > 0 && dice.chance(0.4) ? dice.pick(samples) : encoded(dice)),
  };
}

function recorded(type) {
  const vectors = JSON.parse(readFileSync(VECTORS, 'utf8')).filter(({ read }) => read.type === type);
  return vectors.map(({ input }) => hex(input)).filter(({ length }) => length < 2000);
}

function savedText(dice) {
  const text = dice.pick(['', '\uFEFF']) + dice.some(3, () => randomText(dice)).join(dice.pick(['\n', '\r\n', '\r']));
  const data = Buffer.from(text, dice.pick(['utf8', 'utf16le', 'latin1']));
  return data.length % 2 === 0 && dice.chance(0.3) ? data.swap16() : data;
}

const TEXT_OPTIONS = [undefined, 'utf-16le', 'utf-16be', 'windows-1252', 'shift_jis', 'gb18030', 'iso-2022-jp'].flatMap(
  (encoding) => ['error', 'replace'].map((invalid) => ({ encoding, invalid })),
);

/** A byte up to 3 and that many trees, or any other byte and a netstring. */
function tree(options) {
  const node = wire.parser(
    function* () {
      const [count] = yield* wire.field(wire.chunk(1));
      if (count > 3) return yield* wire.field(wire.netstring());
      const items = [];
      while (items.length < count) items.push(yield* wire.field(node));
      return items;
    },
    { ...options, encode: (value) => Buffer.concat([bytes('\x02\x01-0:,-'), wire.netstring().encode(value)]) },
  );
  return node;
}

const container = (dice) => [randomValue(dice)];
const word = (dice) => randomText(dice).replace(/[\r\n;<>]/g, '');
const event = (dice) => ({ data: `${word(dice)}\n${word(dice)}`, event: 'tick', id: '7', retry: dice.below(99) });
const message = (dice) => (dice.chance(0.5) ? randomText(dice) : randomBytes(dice));

/** What the CBOR encoder never writes: items in pieces, tags, odd keys and short floats. */
const CBOR_SAMPLES = [
  '9f 01 5f 41 61 42 6263 ff bf 7f 61 61 ff f9 3c00 ff ff',
  'a3 01 02 41 61 f7 f4 fa 3f800000',
  'd9d9f7 83 c1 1a 514b67b0 c2 49 010000000000000000 c3 41 01',
  'c0 74 323031332d30332d32315432303a30343a30305a',
  'a1 7f 65 5f5f70726f 64 746f5f5f ff a1 61 78 01',
  '82 d81b 82 66 526567457870 61 61 d9dfff 83 19e000 81 61 61 01',
].map(hex);

export const TARGETS = {
  chunk: codec(
    () => wire.chunk(5),
    () => 'fixed',
  ),
  line: codec(wire.line, word),
  'line with a string': codec((options) => wire.line({ ...options, eol: ';;<', tail: 'emit' }), word),
  'line with a regex': codec((options) => wire.line({ ...options, eol: /;|\r?\n/, invalid: 'replace' }), word),
  delimitedFrame: codec((options) => wire.delimitedFrame(['<>', '<', ';>;'], options), word, [bytes('a;>;')]),
  regexFrame: codec(
    (options) => wire.regexFrame(/;;/, { ...options, reject: /<>/, skip: /^[a-z]+/ }),
    (dice) => `${word(dice)};;`,
  ),
  netstring: codec(wire.netstring, randomBytes, recorded('netstring')),
  ...Object.fromEntries(
    ['c', 'n', 'l<', 'Q>', 'w'].map((format) => [
      `packstring ${format}`,
      codec((options) => wire.packstring(format, options), randomBytes),
    ]),
  ),
  lengthFrame: codec(wire.lengthFrame, randomBytes),
  'lengthFrame adjusted': codec((options) => wire.lengthFrame({ ...options, width: 2, adjust: -2 }), randomBytes),
  'lengthFrame varint': codec((options) => wire.lengthFrame({ ...options, width: 'varint' }), randomBytes),
  text: codec((options) => wire.text(wire.netstring(options)), randomText),
  parser: codec(tree, randomBytes),
  jsonValue: codec(wire.jsonValue, randomValue, recorded('json')),
  jsonLine: codec(wire.jsonLine, randomValue, [bytes('\xef\xbb\xbf'), bytes(' \r\n')]),
  storable: codec(wire.storable, container, recorded('storable')),
  cborValue: codec(cborValue, randomValue, [...recorded('cbor'), ...CBOR_SAMPLES]),
  contentLengthFrame: codec(wire.contentLengthFrame, randomBytes, [bytes('X: y\r\ncontent-length:\t1 \r\n\r\na')]),
  serverSentEvent: codec(wire.serverSentEvent, event, [bytes('\xef\xbb\xbf:hi\r\rdata\rid: 1\r\n\r\n')]),
  webSocketMessage: codec(wire.webSocketMessage, message),
  toUtf8: {
    // Its output is a stream of bytes rather than of frames.
    operators: TEXT_OPTIONS.map((options) => (source) => source.pipe(wire.toUtf8(options), mergeAll())),
    sample: savedText,
  },
  textLines: { operators: TEXT_OPTIONS.map((options) => wire.textLines(options)), sample: savedText },
};
