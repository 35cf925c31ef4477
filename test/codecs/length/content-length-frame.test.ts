import fc from 'fast-check';
import { NEVER, startWith } from 'rxjs';
import { contentLengthFrame, contentLengthFrames, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutEvery, latin1 } from '../../support/bytes.js';
import { decodeEveryWay, viaOperator } from '../../support/decoding.js';
import { endsOfEveryCut, mutated } from '../../support/hostile-input.js';
import { observe, thrownBy } from '../../support/observe.js';

const read = (input, options) => decodeEveryWay(text(contentLengthFrame(options)), input);
const whileOpen = (input, options) => observe(NEVER.pipe(startWith(input), contentLengthFrames(options)));

describe('reading', () => {
  it.each([
    ['a plain header', 'Content-Length: 2\r\n\r\n'],
    ['a name in any case', 'cONTENT-lENGTH: 2\r\n\r\n'],
    ['other headers around it', 'Content-Type: a/b; c=d:e\r\nContent-Length: 2\r\nX-Content-Length: 9\r\nE:\r\n\r\n'],
    ['no space', 'Content-Length:2\r\n\r\n'],
    ['padding and leading zeros', 'Content-Length: \t002 \r\n\r\n'],
    ['the same length twice', 'Content-Length: 2\r\ncontent-length: 2\r\n\r\n'],
  ])('takes %s', (_name, header) => {
    expect(read(`${header}{}${header}\r\n`)).toMatchObject({ frames: ['{}', '\r\n'], end: 'complete' });
  });

  it('emits an empty body at once', () => {
    expect(whileOpen('Content-Length: 0\r\n\r\n').values).toEqual([new Uint8Array(0)]);
  });

  it.each([
    ['Content-Type: a\r\n\r\n', 'no Content-Length'],
    ['\r\n', 'no Content-Length'],
    ['Content-Length: 2\r\nContent-Length: 3\r\n', 'both 2 and 3'],
    ...['', '-1', '+1', '1.0', '1e1', '0x1', '1 1', '2, 2'].map((value) => [`Content-Length: ${value}\r\n`, 'decimal']),
    ['Content-Length: 2\n', 'CR LF'],
    ['Content-Length: 2\rx', 'CR LF'],
    ['Content-Type: a\n', 'CR LF'],
    ['Content-Length: 2\r\n\n', 'CR LF'],
    ...['INFO: ready\n', 'Listening\n', '\n', 'done: 1%\rd', 'Content-Length: 2\r\nINFO: ready\n'].map((output) => [
      output,
      'not stray bytes; the peer may have printed other output',
    ]),
    ['INFO: ready\r\n\r\n', 'may have printed other output'],
    ['Content-Length ', 'Expected a header'],
    ['Listening\r', 'Expected a header'],
    [':', 'Expected a header'],
    ['{', 'Expected a header'],
  ])('refuses %j with no further byte', (header, why) => {
    const { frames, error } = read(`Content-Length: 1\r\n\r\na${header}`);
    expect(frames).toEqual(['a']);
    expect(error).toMatchObject({ code: 'EBADMSG', offset: 22, bytes: bytes(header) });
    expect(error.message).toContain(why);
  });

  it('refuses a body over maxBytes at its header line', () => {
    expect(read('Content-Length: 2\r\n\r\nab', { maxBytes: 2 }).frames).toEqual(['ab']);
    expect(whileOpen('Content-Length: 3\r\n', { maxBytes: 2 }).end).toBe('EMSGSIZE');
    expect(read(`Content-Length: ${'9'.repeat(400)}\r\n`, { maxBytes: Infinity }).end).toBe('EMSGSIZE');
  });

  it('bounds the header block', () => {
    expect(read('Content-Length: 1\r\n\r\na', { maxHeaderBytes: 21 }).frames).toEqual(['a']);
    expect(read('Content-Length: 1\r\n\r\na', { maxHeaderBytes: 20 }).error.message).toContain('maxHeaderBytes');
    expect(whileOpen('A: b\r\n'.repeat(1366)).end).toBe('EMSGSIZE');
    expect(() => contentLengthFrame({ maxHeaderBytes: -1 })).toThrow(RangeError);
  });

  it.each(['Content-Le', 'Content-Length: 2\r\n\r', 'Content-Length: 2\r\n\r\na'])('ends %j with EPIPE', (input) => {
    expect(read(input)).toMatchObject({ frames: [], end: 'EPIPE' });
  });

  it('gives a frame its own memory with copy', () => {
    expect(whileOpen('Content-Length: 2\r\n\r\nab', { copy: true }).values[0].buffer.byteLength).toBe(2);
  });

  it('reads a frame of 16 MiB in small chunks', () => {
    const frame = contentLengthFrame().encode(new Uint8Array(2 ** 24));
    expect(viaOperator(contentLengthFrame(), cutEvery(frame, 1460)).frames[0].length).toBe(2 ** 24);
  });
});

describe('writing', () => {
  it('counts bytes, not characters', () => {
    expect(latin1(contentLengthFrame().encode('é'))).toBe('Content-Length: 2\r\n\r\n\xc3\xa9');
  });

  it.each([{ maxBytes: 1 }, { maxHeaderBytes: 20 }])('refuses what %j would not read', (options) => {
    expect(thrownBy(() => contentLengthFrame(options).encode('é')).code).toBe('EMSGSIZE');
  });
});

describe('properties', () => {
  const bodies = fc.array(fc.uint8Array(), { maxLength: 3 });
  const streamOf = (values) => Buffer.concat(values.map(contentLengthFrame().encode));

  it('round-trips bodies', () => {
    const property = fc.property(bodies, (frames) => {
      expect(decodeEveryWay(contentLengthFrame(), streamOf(frames))).toEqual({ frames, end: 'complete' });
    });
    fc.assert(property, { seed: 1 });
  });

  it('gives the same frames or error at any cut of arbitrary and mutated bytes', () => {
    const inputs = fc.oneof(fc.uint8Array(), mutated(bodies.map(streamOf), fc.constantFrom(...bytes('\r\n: 19x'))));
    const codec = contentLengthFrame({ maxBytes: 9, maxHeaderBytes: 22 });
    expect(endsOfEveryCut(codec, inputs)).toEqual(['EBADMSG', 'EMSGSIZE', 'EPIPE', 'complete']);
  });
});
