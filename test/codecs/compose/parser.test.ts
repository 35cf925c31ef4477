import { concat, NEVER, of, Subject } from 'rxjs';
import { chunk, decode, field, jsonValue, line, mapCodec, NEED_MORE, netstring, parser, SKIP, text } from 'rxwire';
import { describe, expect, it } from 'vitest';
import { bytes, cutEvery, latin1 } from '../../support/bytes.js';
import { decodeEveryWay, encoded, viaOperator } from '../../support/decoding.js';
import { fakeConnection } from '../../support/fake-transport.js';
import { observe } from '../../support/observe.js';

function* sizedBody() {
  const size = Number(yield* field(line()));
  return latin1(yield* field(chunk(size)));
}

describe('parser', () => {
  it('reads fields whose shape depends on earlier ones, empty ones too', () => {
    expect(decodeEveryWay(parser(sizedBody), '3\na\nb1\nc0\n')).toMatchObject({
      frames: ['a\nb', 'c', ''],
      end: 'complete',
    });
  });

  it('reports truncation from the start of the frame, even between two fields', () => {
    expect(decodeEveryWay(parser(sizedBody), '1\na3\n').error).toMatchObject({
      code: 'EPIPE',
      offset: 3,
      bytes: bytes('3\n'),
    });
  });

  it('consumes nothing until the frame is whole', () => {
    const { c, peer } = fakeConnection();
    const read = observe(c.read(parser(sizedBody)));
    peer.send('5\nab');
    read.subscription.unsubscribe();
    expect(observe(c.read(chunk(4))).values).toEqual([bytes('5\nab')]);
  });

  it('reads no field twice', () => {
    let decoded = 0;
    const counted = mapCodec(line(), { decode: () => decoded++ });
    const list = parser(function* () {
      for (let index = 0; index < 500; index++) yield* field(counted);
    });
    expect(viaOperator(list, cutEvery(bytes('ab\n'.repeat(500)), 2)).end).toBe('complete');
    expect(decoded).toBe(500);
  });

  it('gives each field a fresh decoder of a codec that is not built in, or no longer is', () => {
    const decoder = () => {
      let seen = 0;
      return (input) => (input.length === 0 ? NEED_MORE : (input.consume(1) ?? ++seen));
    };
    for (const base of [{}, line(), chunk(1), parser(sizedBody)]) {
      const counting = { ...base, decoder };
      const pair = parser(function* () {
        return `${yield* field(counting)} ${yield* field(counting)}`;
      });
      expect(viaOperator(pair, ['abcd']).frames).toEqual(['1 1', '1 1']);
    }
  });

  it('keeps apart streams that are halfway through the same field', () => {
    const inner = parser(sizedBody);
    const outer = parser(function* () {
      const twice = field(inner);
      return (yield* twice) + (yield* twice);
    });
    const sources = [new Subject(), new Subject()];
    const seen = sources.map((source) => observe(source.pipe(decode(outer))));
    const inputs = ['1\na03\nbcd2\nef0\n', '4\nghij1\nk1\nl2\nmn'];
    for (let at = 0; at < inputs[1].length; at++) {
      for (const [index, source] of sources.entries()) source.next(inputs[index].charAt(at));
    }
    expect(seen.map(({ values }) => values)).toEqual([
      ['abcd', 'ef'],
      ['ghijk', 'lmn'],
    ]);
  });

  it('refuses a frame over maxBytes at the header that announces it, or as its fields add up', () => {
    expect(observe(concat(of('99\n'), NEVER).pipe(decode(parser(sizedBody, { maxBytes: 50 })))).end).toBe('EMSGSIZE');
    const endless = parser(
      function* () {
        while (true) yield* field(line());
      },
      { maxBytes: 10 },
    );
    expect(decodeEveryWay(endless, `${'a\n'.repeat(6)}\xff\n`).end).toBe('EMSGSIZE');
  });

  it('does not count what is skipped before the first field', () => {
    const pair = parser(
      function* () {
        return [yield* field(jsonValue()), yield* field(jsonValue())];
      },
      { maxBytes: 8 },
    );
    expect(decodeEveryWay(pair, `${' '.repeat(20)}[1] [2]\n`)).toMatchObject({ frames: [[[1], [2]]], end: 'complete' });
  });

  it('nests as a field of itself, as deep as maxDepth', () => {
    const tree = parser(
      function* () {
        return (yield* field(line())) === '(' ? [yield* field(tree)] : 'leaf';
      },
      { maxDepth: 3 },
    );
    expect(decodeEveryWay(tree, '(\n(\nx\n').frames).toEqual([[['leaf']]]);
    expect(decodeEveryWay(tree, '(\n(\n(\nx\n').error.message).toContain('maxDepth');
  });

  it('lets what its body throws pass unchanged', () => {
    const refusal = new Error('mine');
    const refusing = parser(function* () {
      yield* field(line());
      throw refusal;
    });
    expect(viaOperator(refusing, ['a\n']).error).toBe(refusal);
  });

  it('says so when the star or the generator is missing', () => {
    const starless = parser(function* () {
      yield field(line());
    });
    expect(viaOperator(starless, ['a\n']).error.message).toContain('yield*');
    expect(
      viaOperator(
        parser(() => 1),
        ['a\n'],
      ).error.message,
    ).toContain('generator');
  });

  it('writes with the encoder that it is given', () => {
    expect(latin1(encoded(parser(sizedBody, { encode: (body) => `${body.length}\n${body}` }), 'ab'))).toBe('2\nab');
  });
});

describe('text of a chunk', () => {
  it.each([2, 511, 512])('reads ASCII and UTF-8 of %i bytes, and refuses what is neither', (size) => {
    const rest = '.'.repeat(size - 2);
    expect(decodeEveryWay(text(chunk(size)), `ab${rest}\xc3\xa9${rest}cd${rest}\xc3e${rest}`)).toMatchObject({
      frames: [`ab${rest}`, `é${rest}`, `cd${rest}`],
      error: { code: 'EBADMSG', offset: 3 * size },
    });
  });

  it('keeps its own options after a plain one of the same size', () => {
    expect(viaOperator(text(chunk(2)), [bytes('\xc3\xa9')]).frames).toEqual(['é']);
    expect(viaOperator(text(chunk(2), { encoding: 'latin1' }), [bytes('\xc3\xa9')]).frames).toEqual(['Ã©']);
    expect(viaOperator(text(chunk(2, { maxBytes: 1 })), ['ab']).end).toBe('EMSGSIZE');
  });
});

describe('mapCodec', () => {
  it('converts in both directions', () => {
    const number = mapCodec(text(netstring()), { decode: Number, encode: String });
    expect(decodeEveryWay(number, encoded(number, 42)).frames).toEqual([42]);
  });

  it('can give undefined as a frame', () => {
    expect(decodeEveryWay(mapCodec(line(), { decode: () => undefined }), 'a\n').frames).toEqual([undefined]);
  });
});

describe('the decoder contract', () => {
  const codecOf = (decoder) => ({ decoder: () => decoder });

  it.each([
    ['consumes and then needs more', (input) => input.consume(input.length) ?? NEED_MORE, 'NEED_MORE'],
    ['skips nothing', () => SKIP, 'SKIP'],
    ['gives a frame of nothing', () => 'frame', 'for ever'],
    ['looks past its input', (input) => input.view(0, input.length + 1), 'asked for'],
    ['consumes past its input', (input) => input.consume(input.length + 1), 'asked for'],
  ])('stops a decoder that %s', (_name, decoder, message) => {
    const { error } = viaOperator(codecOf(decoder), ['ab']);
    expect(error).toBeInstanceOf(RangeError);
    expect(error.message).toContain(message);
  });

  it('gives a decoder one step at the end of the input', () => {
    const rest = codecOf((input) => {
      if (!input.ended || input.length === 0) return NEED_MORE;
      const all = input.text(0, input.length);
      input.consume(input.length);
      return all;
    });
    expect(decodeEveryWay(rest, 'a\xc3\xa9')).toMatchObject({ frames: ['aé'], end: 'complete' });
  });

  it('bounds the buffer of a decoder that has no limit of its own', () => {
    const megabyte = new Uint8Array(2 ** 20);
    expect(
      viaOperator(
        codecOf(() => NEED_MORE),
        Array(66).fill(megabyte),
      ).end,
    ).toBe('ENOSPC');
  });

  it('says what is wrong when it is given an operator or a factory', () => {
    expect(() => decode(line)).toThrow(/write line\(\)/);
  });
});
