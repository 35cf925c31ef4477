import { NEED_MORE, SKIP } from 'rxwire';
import { hex, verifyCodec } from 'rxwire/testing';
import { describe, expect, it } from 'vitest';
import { thrownBy } from '../../support/observe.js';

const LF = 10;
const cases = [
  { bytes: 'hello\nworld\n', frames: ['hello', 'world'] },
  { bytes: 'abc\n', frames: ['abc'] },
];

function take(input, end) {
  const text = input.text(0, end);
  input.consume(end + 1);
  return text;
}

function readLine(input) {
  const end = input.indexOf(LF);
  return end < 0 ? NEED_MORE : take(input, end);
}

const stateless = (decode) => ({ decoder: () => decode });
const sound = { ...stateless(readLine), encode: (text) => `${text}\n` };
const faultOf = (codec, given = cases, options = {}) => thrownBy(() => verifyCodec(codec, given, options)).message;

/** Splits on commas outside quotes. It remembers how far it has looked, but not whether it was inside quotes. */
const forgetful = {
  decoder() {
    let looked = 0;
    return (input) => {
      let quoted = false;
      for (; looked < input.length; looked++) {
        if (input.at(looked) === 0x22) quoted = !quoted;
        if (input.at(looked) !== 0x2c || quoted) continue;
        const end = looked;
        looked = 0;
        return take(input, end);
      }
      return NEED_MORE;
    };
  },
};

/** Keeps half a line for itself, and gives `answer` meanwhile. */
const hoarder = (answer) => ({
  decoder() {
    let kept = '';
    return (input) => {
      if (input.length === 0) return NEED_MORE;
      const frame = readLine(input);
      if (frame === NEED_MORE) {
        kept += input.text(0, input.length);
        input.consume(input.length);
        return answer;
      }
      const whole = kept + frame;
      kept = '';
      return whole;
    };
  },
});

/** At the end of the input, it answers with what `finish` makes of an unfinished line. */
const lenient = (finish) =>
  stateless((input) => {
    const frame = readLine(input);
    if (frame !== NEED_MORE || !input.ended) return frame;
    const rest = input.text(0, input.length);
    input.consume(input.length);
    return finish(rest);
  });

describe('verifyCodec', () => {
  it('passes a sound codec', () => {
    expect(() => verifyCodec(sound, cases)).not.toThrow();
  });

  it('catches a decoder that forgets state at a cut', () => {
    expect(`\n${faultOf(forgetful, [{ bytes: 'x,"a,b",', frames: ['x', '"a,b"'] }])}`).toBe(`
The codec fails case 1 when it is cut at byte 3

  chunks    'x,"' | 'a,b",'
  expected  ['x', '"a,b"'], then a clean end
  actual    ['x', '"a'], then the error EPIPE: The input ended inside a frame (at byte 5: "b\\",")

Frame 2 is wrong.
Byte 2 is the first that differs (expected 5 bytes, got 2):
  expected  00000000  22 61 2c 62 22                                   |"a,b"|
  actual    00000000  22 61                                            |"a|
                            ^^                                            ^`);
  });

  it('catches a decoder that over-consumes, even where no case has a second frame', () => {
    const greedy = stateless((input) => {
      const frame = readLine(input);
      if (frame !== NEED_MORE && input.at(0) === 0x20) input.consume(1);
      return frame;
    });
    expect(faultOf(greedy)).toMatch(/consumes bytes beyond its last frame when ' {4}' follows case 2/);
    const gluttonous = stateless((input) => {
      const frame = readLine(input);
      if (frame !== NEED_MORE) input.consume(input.length);
      return frame;
    });
    expect(faultOf(gluttonous, [cases[1]])).toContain("actual    '' left over");
  });

  it('catches a decoder that consumes before it has a frame, in the shortest case', () => {
    expect(faultOf(hoarder(NEED_MORE))).toMatch(/case 2 when it is cut at byte 1\n.*gave NEED_MORE but consumed/s);
  });

  it.each([
    ['emits the rest', lenient((rest) => rest)],
    ['skips the rest', lenient(() => SKIP)],
    ['hides the rest in its state', hoarder(SKIP)],
  ])('catches a decoder that swallows truncation, as it %s', (_, codec) => {
    expect(faultOf(codec)).toMatch(/case 2 when the input ends at byte 1;.*expected {2}\[\], then the error 'EPIPE'/s);
  });

  it.each([
    ['waits for ever', () => NEED_MORE, 'EPIPE'],
    ['skips nothing', () => SKIP, 'gave SKIP but consumed no bytes'],
    ['gives a frame for nothing', () => 'abc', 'gave a frame of no bytes'],
  ])('catches a decoder that never progresses, as it %s', (_, decode, part) => {
    expect(faultOf(stateless(decode))).toMatch(new RegExp(`case 2 in one chunk.*${part}`, 's'));
  });

  it('catches a decoder that only an empty chunk breaks', () => {
    const decoder = () => {
      let calls = 0;
      return (input) => {
        // Each chunk makes two calls: one before it is shown and one after.
        if (input.length === 2 && ++calls === 3) throw new Error('no news');
        return readLine(input);
      };
    };
    expect(faultOf({ decoder })).toContain("chunks    'ab' | '' | 'c\\n'");
  });

  it('shrinks a failure that only byte by byte finds to the cuts that matter', () => {
    const decoder = () => {
      const seen = new Set();
      return (input) => {
        seen.add(input.length);
        if (seen.has(20) && seen.has(50) && seen.has(51)) throw new Error('unlucky');
        return readLine(input);
      };
    };
    const long = [{ bytes: `${'a'.repeat(99)}\n`, frames: ['a'.repeat(99)] }];
    expect(faultOf({ decoder }, long)).toContain('when it is cut at byte 20, 50, 51\n');
  });

  it('catches state that is shared between streams', () => {
    let size: number | undefined;
    const shared = stateless((input) => {
      if (input.length === 0) return NEED_MORE;
      size ??= input.at(0);
      if (input.length <= size) return NEED_MORE;
      const frame = input.text(1, size + 1);
      input.consume(size + 1);
      size = undefined;
      return frame;
    });
    const sized = [
      { bytes: '\x01a', frames: ['a'] },
      { bytes: '\x02bc', frames: ['bc'] },
    ];
    expect(faultOf(shared, sized)).toContain('keep its state inside decoder()');
  });

  it('catches state that is not reset after a frame, back to back', () => {
    const decoder = () => {
      let looked = 0;
      return (input) => {
        const end = input.indexOf(LF, looked);
        if (end >= 0) return take(input, end);
        looked = Math.max(looked, input.length);
        return NEED_MORE;
      };
    };
    expect(faultOf({ decoder }, [cases[1], { bytes: 'a\n', frames: ['a'] }])).toContain('case 1 followed by case 2');
  });

  it('catches a decoder that writes to its input, and one that reuses the memory of its frames', () => {
    const scribbler = stateless((input) => {
      const bytes = input.view(0, input.length);
      const frame = readLine(input);
      if (frame !== NEED_MORE) bytes[0] = 0;
      return frame;
    });
    expect(faultOf(scribbler)).toContain('changes the bytes of its input');
    const scratch = new Uint8Array(5);
    const thrifty = stateless((input) => {
      if (input.length < 6) return NEED_MORE;
      scratch.set(input.view(0, 5));
      input.consume(6);
      return scratch;
    });
    expect(faultOf(thrifty, [cases[0]])).toContain('Frame 1 is wrong');
  });

  it('catches a frame that waits for the end of the input', () => {
    const late = stateless((input) => (input.ended ? readLine(input) : NEED_MORE));
    expect(faultOf(late)).toContain('gives the last frame of case 2 only when the input ends');
    const decoder = () => {
      let starved = false;
      return (input) => {
        const frame = starved && !input.ended ? NEED_MORE : readLine(input);
        starved ||= frame === NEED_MORE && input.length > 0;
        return frame;
      };
    };
    expect(faultOf({ decoder })).toContain('waits for the end of the input when it is cut at byte 1');
  });

  it('allows an unfinished tail only as the option says', () => {
    const [emits, drops] = [lenient((rest) => rest), lenient(() => SKIP)];
    verifyCodec(emits, [...cases, { bytes: 'a\nb', frames: ['a', 'b'] }], { tail: 'emit' });
    verifyCodec(drops, [...cases, { bytes: 'a\nb', frames: ['a'] }], { tail: 'drop' });
    expect(faultOf(emits, cases, { tail: 'drop' })).toContain('when the input ends at byte 1');
    expect(faultOf(drops, [{ bytes: 'a\nb', frames: ['a'] }])).toContain("pass { tail: 'drop' }");
  });

  it('checks the error that a case expects', () => {
    const bad = { bytes: hex('61 0a ff 0a'), frames: ['a'] };
    verifyCodec(sound, [{ ...bad, error: { code: 'EBADMSG', offset: 2 } }]);
    expect(faultOf(sound, [{ ...bad, error: 'EPIPE' }])).toContain('then the error EBADMSG');
    expect(faultOf(sound, [{ ...cases[1], error: 'EPIPE' }])).toContain("actual    ['abc'], then a clean end");
    expect(thrownBy(() => verifyCodec(sound, [bad])).cause.code).toBe('EBADMSG');
  });

  it('checks the encoder', () => {
    const refuses = { ...sound, encode: () => hex('?') };
    expect(faultOf({ ...sound, encode: (text) => text })).toContain('does not read back');
    expect(faultOf(refuses)).toContain("refuses 'abc' of case 2");
    verifyCodec(refuses, [{ ...cases[1], encoded: false }]);
    expect(faultOf(sound, [{ ...cases[1], encoded: 'abc\r\n' }])).toContain('Byte 3 is the first that differs');
  });

  it('does work that is linear in the length of a long input, and still finds a fault at its end', () => {
    const size = 1 << 19;
    let streams = 0;
    const decoder = () => {
      streams++;
      return readLine;
    };
    verifyCodec({ decoder }, [{ bytes: `${'a'.repeat(size)}\n`, frames: ['a'.repeat(size)] }]);
    expect(streams).toBeLessThan(200);
    const frames = ['a'.repeat(size), '"a,b"'];
    const message = faultOf(forgetful, [{ bytes: `${frames.join(',')},`, frames }]);
    expect(message).toContain(`when it is cut at byte ${size + 2}\n`);
    expect(message.length).toBeLessThan(2000);
  });

  it('refuses bad arguments', () => {
    expect(() => verifyCodec(sound, [])).toThrow(RangeError);
    expect(() => verifyCodec(sound, [['a\n', ['a']]])).toThrow('case 1 must be { bytes, frames }');
    expect(() => verifyCodec(() => sound, cases)).toThrow(TypeError);
    expect(() => verifyCodec(sound, cases, { tail: true })).toThrow(RangeError);
  });
});
