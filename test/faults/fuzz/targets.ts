// Every decoder, with a maker of valid input for it.

import { readFileSync } from 'node:fs';
import { defer, map, merge, mergeAll, Subject, tap } from 'rxjs';
import * as wire from 'rxwire';
import { cborValue } from 'rxwire/cbor';
import { randomCases } from 'rxwire/testing';
import { z } from 'zod';
import { message as buoyMessage, frame, sentence } from '../../../examples/serial/protocol.js';
import { PROTOCOLS } from '../../codecs/layout/protocols.js';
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

/**
 * For options with a hook: what it hears goes out among the values, so that it too must be the same at any cut.
 * `make(options, hear)` gives the codec.
 */
function hearing(make, sample) {
  const operatorWith = (options) => (source) =>
    defer(() => {
      const heard = new Subject();
      const values = source.pipe(wire.decode(make(options, (report) => heard.next(report))));
      const asText = map((report) => `${report.error ?? report} ${report.offset} ${report.length}`);
      return merge(heard.pipe(asText), values.pipe(tap({ complete: () => heard.complete() })));
    });
  return { operators: [{}, { maxBytes: 24 }, { maxBytes: 6 }].map(operatorWith), sample };
}

function discarding(make, makeValue) {
  return hearing((options, onOversized) => make({ ...options, onOversized }), framesOf(make({}), makeValue));
}

/** For a target that skips all damage: adds a codec that does not, to show that the input holds some. */
function withStrict(target, strict) {
  return { ...target, operators: [...target.operators, wire.decode(strict)] };
}

function layout(declared) {
  const samples = randomCases(declared, { count: 30, seed: 1 }).filter((each) => each.bytes.length < 500);
  return { operators: [wire.decode(declared)], sample: (dice) => dice.pick(samples).bytes };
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

const someBytes = (dice) => Uint8Array.of(dice.pick([0, 0xc0, 0xdb]), ...randomBytes(dice));
const marked = (options) => wire.markedFrame({ ...options, start: '<<', end: '>;' });
const bigValue = (dice) => [randomValue(dice, 2), dice.pick([2n ** 64n, -(2n ** 53n), 2 ** 60, '9007199254740993'])];
const SCHEMA = z.union([z.array(z.unknown()), z.string(), z.number()]);

function buoySample(dice) {
  if (dice.chance(0.5)) return bytes('$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n');
  return frame.encode({ sequence: dice.below(9999), kind: 'waves', metres: 1.5, seconds: dice.below(20) });
}

function elements(path, wrap) {
  return {
    operators: [{}, { maxBytes: 24, maxDepth: 3 }].map((options) => wire.jsonElements({ ...options, path })),
    sample: (dice) =>
      Buffer.from(
        JSON.stringify(
          wrap(
            dice.some(3, () => randomValue(dice, 2)),
            dice,
          ),
          null,
          dice.below(2),
        ),
      ),
  };
}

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
  markedFrame: hearing((options, onSkip) => marked({ ...options, onSkip }), framesOf(marked({}), word)),
  slipFrame: codec(wire.slipFrame, someBytes),
  cobsFrame: codec(wire.cobsFrame, randomBytes),
  ...Object.fromEntries(
    [wire.slipFrame, wire.cobsFrame].map((make) => [
      `${make.name} with onSkip`,
      hearing((options, hear) => make({ ...options, onSkip: hear, onOversized: hear }), framesOf(make(), someBytes)),
    ]),
  ),
  'line with onOversized': discarding(wire.line, word),
  'line with a regex and onOversized': discarding(
    (options) => wire.line({ ...options, eol: /;|\r?\n/, lookBack: 2 }),
    word,
  ),
  'delimitedFrame with onOversized': discarding((options) => wire.delimitedFrame(['<>', '<', ';>;'], options), word),
  'markedFrame with onOversized': discarding(marked, word),
  'netstring with onOversized': discarding(wire.netstring, randomBytes),
  'lengthFrame with onOversized': discarding(
    (options) => wire.lengthFrame({ ...options, width: 'varint' }),
    randomBytes,
  ),
  'contentLengthFrame with onOversized': discarding(wire.contentLengthFrame, randomBytes),
  'jsonLine with onOversized': discarding(wire.jsonLine, randomValue),
  firstOf: codec(
    (options) => ({ ...wire.firstOf(wire.netstring(options), wire.line(options)), encode: wire.netstring().encode }),
    randomText,
    [bytes('12 monkeys\n')],
  ),
  resync: withStrict(
    hearing(
      (options, onSkip) => wire.resync(wire.netstring(), { ...options, onSkip }),
      framesOf(wire.netstring(), word),
    ),
    wire.netstring(),
  ),
  'resync of layouts': withStrict(
    hearing((_options, onSkip) => buoyMessage(onSkip), buoySample),
    wire.firstOf(frame, sentence),
  ),
  json: codec((options) => wire.json(wire.netstring(), options), randomValue),
  schema: codec((options) => wire.jsonValue({ ...options, schema: SCHEMA }), container, [bytes('{}')]),
  'unsafeIntegers as bigints': codec((options) => wire.jsonLine({ ...options, unsafeIntegers: 'bigint' }), bigValue),
  'unsafeIntegers as errors': codec((options) => wire.jsonValue({ ...options, unsafeIntegers: 'error' }), container),
  jsonElements: elements([], (items) => items),
  'jsonElements with a path': elements(['a', 'é'], (items, dice) => ({
    b: randomValue(dice),
    a: { é: items, c: randomValue(dice) },
  })),
  'serverSentEvent with hooks': hearing(
    (options, hear) => wire.serverSentEvent({ ...options, onComment: hear, onIgnored: hear }),
    (dice) =>
      Buffer.from(dice.pick([`:${word(dice)}\r\n`, `${word(dice)}\n`, wire.serverSentEvent().encode(event(dice))])),
  ),
  ...Object.fromEntries(
    ['postgresBackend', 'mqtt', 'modbusRtuResponse', 'ubx', 'resp'].map((name) => [
      `layout ${name}`,
      layout(PROTOCOLS[name]),
    ]),
  ),
  toUtf8: {
    // Its output is a stream of bytes rather than of frames.
    operators: TEXT_OPTIONS.map((options) => (source) => source.pipe(wire.toUtf8(options), mergeAll())),
    sample: savedText,
  },
  textLines: { operators: TEXT_OPTIONS.map((options) => wire.textLines(options)), sample: savedText },
};
