import * as rxwire from 'rxwire';
import { chunk, field, firstOf, line, mapCodec, netstring, parser, resync, text } from 'rxwire';
import { checksummed, constant, crc16Modbus, sized, string, struct, uint } from 'rxwire/layout';
import { describe, expect, it } from 'vitest';
import { Dice } from '../../faults/dice.js';
import { bytes, cutAtRandom, latin1 } from '../../support/bytes.js';
import { encoded, refusal, viaOperator, whileOpen } from '../../support/decoding.js';
import { hearEveryWay, runsOf } from '../../support/hearing.js';

const packet = struct(
  constant(Uint8Array.of(0xaa, 0x55)),
  checksummed(sized(uint(8), struct({ word: string({ encoding: 'latin1' }) })), uint(16), crc16Modbus),
);
const frame = (word) => latin1(packet.encode({ word }));
const read = (input, options) => hearEveryWay((onSkip) => resync(packet, { onSkip, ...options }), input);
const wordsOf = ({ frames }) => frames.map(({ word }) => word);

/** Each WireError sets its name once. */
function errorsMadeBy(work) {
  let count = 0;
  Object.defineProperty(rxwire.WireError.prototype, 'name', { configurable: true, get: () => '', set: () => count++ });
  try {
    work();
    return count;
  } finally {
    delete rxwire.WireError.prototype.name;
  }
}

describe('resync', () => {
  it('hears once of each run, before, between and after the frames', () => {
    const result = read(`xyz${frame('a')}\xaa\xaa${frame('b')}${frame('c')}!!`);
    expect([wordsOf(result), result.end]).toEqual([['a', 'b', 'c'], 'complete']);
    expect(runsOf(result)).toEqual([
      [0, 3, 'EBADMSG'],
      [9, 2, 'EBADMSG'],
      [23, 2, 'EBADMSG'],
    ]);
  });

  it('loses no frame that began inside a bad one', () => {
    const result = read(`\xaa\x55\x09${frame('a')}${frame('b')}${frame('c')}`);
    expect([wordsOf(result), runsOf(result)]).toEqual([['a', 'b', 'c'], [[0, 3, 'EBADMSG']]]);
  });

  it('finds the frames behind a false length when the input ends, and reports a last frame that is cut', () => {
    const result = read(`\xaa\x55\xf0${frame('a')}${frame('b').slice(0, -1)}`);
    expect([wordsOf(result), result.end]).toEqual([['a'], 'complete']);
    expect(runsOf(result)).toEqual([
      [0, 3, 'EPIPE'],
      [9, 5, 'EPIPE'],
    ]);
  });

  it('does not wait behind a length that maxBytes rules out', () => {
    const input = `\xaa\x55\xf0${frame('a')}`;
    expect(whileOpen(resync(packet), bytes(input)).values).toEqual([]);
    expect(whileOpen(resync(packet, { maxBytes: 64 }), bytes(input)).values).toEqual([{ word: 'a' }]);
    expect(runsOf(read(input, { maxBytes: 64 }))).toEqual([[0, 3, 'EMSGSIZE']]);
  });

  it('takes a frame of just maxBytes, and writes none that is longer', () => {
    expect(wordsOf(read(frame('ab') + frame('abc') + frame('c'), { maxBytes: 7 }))).toEqual(['ab', 'c']);
    expect(latin1(encoded(resync(packet, { maxBytes: 7 }), { word: 'ab' }))).toBe(frame('ab'));
    expect(refusal(resync(packet, { maxBytes: 7 }), { word: 'abc' })).toBe('EMSGSIZE');
  });

  it('shows a decoder no more than maxBytes for each dropped byte', () => {
    let most = 0;
    const greedy = {
      decoder: () => (input) => {
        most = Math.max(most, input.length);
        return rxwire.NEED_MORE;
      },
    };
    expect(viaOperator(resync(greedy, { maxBytes: 16 }), [new Uint8Array(500)]).end).toBe('complete');
    expect(most).toBe(16);
  });

  it('gets every undamaged frame out of seeded damage, and accounts for every other byte', () => {
    for (let seed = 1; seed <= 60; seed++) {
      const dice = new Dice(seed);
      const good = [];
      let input = '';
      for (let index = 0; index < 20; index++) {
        const whole = frame(`word ${index}`);
        const at = dice.below(whole.length - 1);
        const damaged = [whole.slice(0, at), `${whole.slice(0, at)}\x7f${whole.slice(at + 1)}`];
        const sent = dice.chance(0.6) ? whole : dice.pick(damaged);
        if (sent === whole) good.push(`word ${index}`);
        input += sent;
      }
      let skipped = 0;
      const codec = resync(packet, { onSkip: ({ length }) => (skipped += length) });
      expect(wordsOf(viaOperator(codec, cutAtRandom(bytes(input), seed)))).toEqual(good);
      expect(skipped + good.map(frame).join('').length).toBe(input.length);
    }
  });

  it.each([
    ['a layout', packet, `\xaa\x55\x01abc`],
    ['netstring', netstring({ maxBytes: 20 }), '1:ab99'],
    ['contentLengthFrame', rxwire.contentLengthFrame(), 'INFO: ready\n'],
    ['firstOf', firstOf(packet, netstring()), '1:ab\xaa'],
  ])('makes only the errors that it reports, with %s', (_, codec, noise) => {
    const errorsFor = (times) => {
      const heard = [];
      const skipping = resync(codec, { onSkip: ({ error }) => heard.push(error) });
      const made = errorsMadeBy(() => viaOperator(skipping, [bytes(noise.repeat(times))]));
      const alone = viaOperator(codec, [bytes(noise.repeat(times))]).error;
      expect(heard.map(({ message }) => message)).toEqual([alone.message]);
      return made;
    };
    expect(errorsFor(100)).toBe(errorsFor(1));
    expect(errorsFor(1)).toBeGreaterThan(0);
  });

  it('starts afresh after a refusal that came halfway through a frame', () => {
    const input = `${frame('abc').slice(0, -1)}?${frame('d')}\xaa?${frame('e')}`;
    expect(wordsOf(read(input))).toEqual(['d', 'e']);
  });

  it('uses the decoder that a copy of a codec has been given', () => {
    const shouting = { ...packet, decoder: mapCodec(packet, { decode: ({ word }) => word.toUpperCase() }).decoder };
    expect(hearEveryWay(() => resync(shouting), `x${frame('a')}`).frames).toEqual(['A']);
  });

  it('takes what a parser throws for damage, but not a mistake in the program', () => {
    const failing = (error) =>
      parser(function* () {
        const [byte] = yield* field(chunk(1));
        if (byte !== 0x61) throw error;
        return 'a';
      });
    const mine = new Error('Bad checksum');
    const result = hearEveryWay((onSkip) => resync(failing(mine), { onSkip }), 'xxa');
    expect([result.frames, result.heard]).toEqual([['a'], [{ offset: 0, length: 2, error: mine }]]);
    expect(viaOperator(resync(failing(new TypeError('Oops'))), ['xxa']).end).toBe('TypeError');
  });

  it('fails with what onSkip throws', () => {
    const onSkip = () => JSON.parse('{');
    expect(viaOperator(resync(packet, { onSkip }), [bytes(`x${frame('a')}`)]).end).toBe('SyntaxError');
  });

  it.each([
    ['line', line()],
    ['delimitedFrame', rxwire.delimitedFrame(';')],
    ['text of it', text(rxwire.delimitedFrame(';'))],
    ['slipFrame', rxwire.slipFrame()],
    ['cobsFrame', rxwire.cobsFrame()],
    ['jsonValue', rxwire.jsonValue()],
    ['jsonLine', rxwire.jsonLine()],
    ['json of a line', rxwire.json(line())],
  ])('refuses %s alone', (_, codec) => {
    expect(() => resync(codec)).toThrow(TypeError);
  });

  it('takes lines that are checked', () => {
    const sentence = mapCodec(line(), { decode: (found) => JSON.parse(/^\$(\d+)$/.exec(found)?.[1] ?? '') });
    expect(hearEveryWay(() => resync(sentence), '4\n$1\n$$2\n').frames).toEqual([1, 2]);
  });

  it.each([[5], [{ maxBytes: 0 }], [{ onSkip: true }]])('refuses the options %j', (options) => {
    expect(() => resync(packet, options)).toThrow('must be');
  });
});

describe('firstOf', () => {
  const either = firstOf(packet, text(netstring()), line());

  it('reads each frame with the first codec that accepts it, and a refusal consumes nothing', () => {
    const { frames, end } = hearEveryWay(() => either, `${frame('a')}1:b,1:cd\n${frame('e')}`);
    expect([frames, end]).toEqual([[{ word: 'a' }, 'b', '1:cd', { word: 'e' }], 'complete']);
  });

  it('gives back a frame that a codec had consumed before it refused', () => {
    const number = mapCodec(line(), { decode: (digits) => JSON.parse(digits) });
    expect(hearEveryWay(() => firstOf(number, line()), '1\none\n2\n').frames).toEqual([1, 'one', 2]);
  });

  it('waits for a codec that needs more, until the input ends', () => {
    expect(whileOpen(either, bytes('9:a\n')).values).toEqual([]);
    expect(hearEveryWay(() => either, '9:a\n').frames).toEqual(['9:a']);
    expect(hearEveryWay(() => either, '9:a').end).toBe('EPIPE');
  });

  it('gives the reason of each codec when none accepts', () => {
    const { error } = hearEveryWay(() => firstOf(packet, netstring()), '0:,x');
    expect([error.code, error.offset, error.cause.length]).toEqual(['EBADMSG', 3, 2]);
    expect(error.message).toMatch(/No codec accepts the input: \(1\) .*; \(2\) A netstring starts/);
  });

  it('makes no error for a refusal when a later codec accepts', () => {
    const lastly = firstOf(packet, netstring(), line());
    expect(errorsMadeBy(() => expect(viaOperator(lastly, ['a\nb\n']).frames).toEqual(['a', 'b']))).toBe(0);
  });

  it('does not ask a codec again that has refused this frame', () => {
    let asked = 0;
    const never = {
      decoder: () => (input) => {
        asked++;
        throw input.error('EBADMSG', 'No');
      },
    };
    expect(viaOperator(firstOf(never, line()), [...'abcdef\n']).frames).toEqual(['abcdef']);
    expect(asked).toBe(1);
  });

  it('keeps the state of a codec between its frames, and its onOversized', () => {
    const events = hearEveryWay(() => firstOf(packet, rxwire.serverSentEvent()), `id:7\ndata\n\n${frame('a')}data\n\n`);
    expect(events.frames.map(({ id }) => id)).toEqual(['7', undefined, '7']);
    const long = hearEveryWay((onOversized) => firstOf(packet, line({ maxBytes: 2, onOversized })), 'long\nok\n');
    expect([long.frames, long.heard.length]).toEqual([['ok'], 1]);
  });

  it('only reads, and refuses what is no codec', () => {
    expect('encode' in resync(either)).toBe(false);
    expect(() => firstOf()).toThrow(TypeError);
    expect(() => firstOf(line(), line)).toThrow('write line()');
  });
});
