import { cobsFrame, slipFrame } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { Dice } from '../../faults/dice.js';
import { cutAtRandom, hex, toHex } from '../../support/bytes.js';
import { decodeEveryWay, refusal, viaOperator } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { hearEveryWay, runsOf } from '../../support/hearing.js';
import { observe } from '../../support/observe.js';

const framesOf = (codec, digits) => decodeEveryWay(codec, hex(digits)).frames.map(toHex);
const run = (count) => '07'.repeat(count);

describe('slipFrame', () => {
  it('escapes END and ESC, and writes END on both sides', () => {
    expect(toHex(slipFrame().encode(hex('c0 dc db dd')))).toBe('c0dbdcdcdbddddc0');
    expect(framesOf(slipFrame(), 'c0 dbdc dc dbdd dd c0')).toEqual(['c0dcdbdd']);
  });

  it('needs no END in front, and passes over empty frames, so it cannot write one', () => {
    expect(framesOf(slipFrame(), '01 c0 c0 c0 02 c0')).toEqual(['01', '02']);
    expect(refusal(slipFrame(), '')).toBe('EBADMSG');
  });
});

describe('cobsFrame', () => {
  it.each([
    ['', '0100'],
    ['00', '010100'],
    ['000500', '0102050100'],
    ['0a0b000c', '030a0b020c00'],
    [run(253), `fe${run(253)}00`],
    [run(254), `ff${run(254)}00`],
    [run(255), `ff${run(254)}020700`],
    [`${run(254)}00`, `ff${run(254)}010100`],
    [`${run(253)}00`, `fe${run(253)}0100`],
  ])('writes and reads case %#', (payload, frame) => {
    expect(toHex(cobsFrame().encode(hex(payload)))).toBe(frame);
    expect(framesOf(cobsFrame(), frame)).toEqual([payload]);
  });

  it('reads the empty block that some encoders add to a full one, and zeros between frames', () => {
    expect(framesOf(cobsFrame({ maxBytes: 254 }), `0000 ff${run(254)}01 00 00`)).toEqual([run(254)]);
  });
});

describe.each([
  ['slipFrame', slipFrame, { good: '61 c0', bad: 'db 00 c0', cutShort: 'db c0' }],
  ['cobsFrame', cobsFrame, { good: '02 61 00', bad: '09 61 00', cutShort: '02 00' }],
])('%s', (_, make, { good, bad, cutShort }) => {
  const size = hex(good).length;

  it('reads back seeded payloads, rich in special bytes', () => {
    const dice = new Dice(1);
    const byte = (plain) => (dice.chance(plain) ? 7 : dice.pick([0, 0xc0, 0xdb, 0xdc, 0xdd, 0xff]));
    const payloads = Array.from({ length: 100 }, (_, index) =>
      Uint8Array.from([byte(0), ...dice.some(600, () => byte(index % 2 ? 0.99 : 0.3))]),
    );
    const input = Buffer.concat(payloads.map((payload) => make().encode(payload)));
    expect(viaOperator(make(), cutAtRandom(input, 1)).frames.map(toHex)).toEqual(payloads.map(toHex));
  });

  it('fails at a malformed frame, which the next read is past', () => {
    expect(decodeEveryWay(make(), hex(good + cutShort)).error).toMatchObject({ code: 'EBADMSG', offset: size });
    const { c, peer } = fakeConnection();
    peer.send(hex(bad + good));
    expect([observe(c.read(make())).end, observe(c.read(make())).values]).toEqual(['EBADMSG', [hex('61')]]);
  });

  it('skips malformed frames if onSkip hears of them', () => {
    const result = hearEveryWay((onSkip) => make({ onSkip }), hex(bad + cutShort + good + bad));
    expect([result.frames, result.end]).toEqual([['a'], 'complete']);
    expect(runsOf(result)).toEqual([
      [0, 5, 'EBADMSG'],
      [5 + size, 3, 'EBADMSG'],
    ]);
  });

  it('counts the payload against maxBytes, and not its stuffing', () => {
    const [within, over] = ['c000db', '01020304'].map((digits) => make().encode(hex(digits)));
    const { frames, end } = decodeEveryWay(make({ maxBytes: 3 }), Buffer.concat([within, over]));
    expect([frames.map(toHex), end]).toEqual([['c000db'], 'EMSGSIZE']);
    expect(refusal(make({ maxBytes: 3 }), 'four')).toBe('EMSGSIZE');
  });

  it('follows tail when the last delimiter is missing', () => {
    const ends = ['error', 'emit', 'drop'].map((tail) => hearEveryWay(() => make({ tail }), hex(good).subarray(0, -1)));
    expect(ends.map(({ frames, end }) => `${frames} ${end}`)).toEqual([' EPIPE', 'a complete', ' complete']);
  });
});
