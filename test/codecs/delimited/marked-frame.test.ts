import { markedFrame } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, latin1 } from '../../support/bytes.js';
import { encoded, refusal, whileOpen } from '../../support/decoding.js';
import { hearEveryWay, runsOf } from '../../support/hearing.js';

const ANGLES = { start: '<', end: '>' };
const MLLP = { start: '\x0b', end: '\x1c\r' };
const read = (options, input) => hearEveryWay((onSkip) => markedFrame({ ...options, onSkip }), input);

describe('markedFrame', () => {
  it('gives what lies between the markers, also if that is nothing', () => {
    expect(read(ANGLES, '<a><><bc>')).toMatchObject({ frames: ['a', '', 'bc'], heard: [], end: 'complete' });
    expect(read(MLLP, '\x0bMSH|\rPID|\x1c\x1c\r').frames).toEqual(['MSH|\rPID|\x1c']);
  });

  it('hears once of each run of stray bytes and abandoned frames', () => {
    const result = read(ANGLES, 'x>y<a><lost<<b>..<c><d<e>end');
    expect([result.frames, result.end]).toEqual([['a', 'b', 'c', 'e'], 'complete']);
    expect(runsOf(result).map(([offset, length]) => `${offset}+${length}`)).toEqual([
      '0+3',
      '6+6',
      '15+2',
      '20+2',
      '25+3',
    ]);
    expect(result.heard[0].error.message).toContain('outside any frame');
    expect(result.heard[1].error.message).toContain('A new frame starts');
  });

  it('finds a start of several bytes behind a false beginning of it', () => {
    const result = read({ start: 'aab', end: '.' }, 'aaaabx.aa.aaby.');
    expect([result.frames, runsOf(result)]).toEqual([
      ['x', 'y'],
      [
        [0, 2, 'EBADMSG'],
        [7, 3, 'EBADMSG'],
      ],
    ]);
  });

  it('gets into step when both markers are the same', () => {
    const flags = { start: '~', end: '~' };
    expect(read(flags, 'tail~~a~~b~').frames).toEqual(['a', 'b']);
    expect(refusal(markedFrame(flags), '')).toBe('EBADMSG');
  });

  it('tells markers apart when one begins with the other', () => {
    expect(read({ start: '<', end: '</>' }, '<a</><b<c</>').frames).toEqual(['a', 'c']);
  });

  it('follows tail at an end inside a frame, having reported the noise before it', () => {
    const ends = ['error', 'emit', 'drop'].map((tail) => read({ ...ANGLES, tail }, 'x<ab'));
    expect(ends.map(({ frames, heard, end }) => [frames, heard.length, end])).toEqual([
      [[], 1, 'EPIPE'],
      [['ab'], 1, 'complete'],
      [[], 1, 'complete'],
    ]);
  });

  it('limits the payload, and not the noise', () => {
    const result = read({ ...MLLP, maxBytes: 2 }, `${'.'.repeat(99)}\x0bab\x1c\r\x0babc\x1c\r`);
    expect([result.frames, result.end, result.error.offset]).toEqual([['ab'], 'EMSGSIZE', 104]);
  });

  it('emits a frame with its last byte', () => {
    expect(whileOpen(markedFrame(MLLP), bytes('.\x0ba\x1c\r')).values.map(latin1)).toEqual(['a']);
  });

  it('writes only what reads back', () => {
    expect(latin1(encoded(markedFrame(MLLP), 'a\x1c'))).toBe('\x0ba\x1c\x1c\r');
    expect(['a<', '>a'].map((value) => refusal(markedFrame(ANGLES), value))).toEqual(['EBADMSG', 'EBADMSG']);
    expect(refusal(markedFrame({ start: '<', end: '>>' }), 'a>')).toBe('EBADMSG');
    expect(refusal(markedFrame({ ...ANGLES, maxBytes: 1 }), 'ab')).toBe('EMSGSIZE');
  });

  it.each([
    [undefined],
    [{ start: '<' }],
    [{ start: '', end: '>' }],
    [{ start: 2, end: 3 }],
    [{ ...ANGLES, onSkip: 1 }],
  ])('refuses the options %j', (options) => expect(() => markedFrame(options)).toThrow('must be'));
});
