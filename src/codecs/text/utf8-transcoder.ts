import { checkObject, describe } from '../../core/arguments.js';
import { type Decoder, type Input, NEED_MORE, type ReadCodec, SKIP } from '../../core/codec.js';
import { encodeUtf8, textDecoder } from '../../core/platform.js';
import { WireError } from '../../core/wire-error.js';
import { charsetOf, type TextOptions } from '../shared/charset.js';
import { takeBytes } from '../shared/framing.js';

/** Options of `toUtf8`. */
export interface TranscodeOptions extends Pick<TextOptions, 'invalid'> {
  /** The encoding of input without a byte-order mark: any label of `TextDecoder`, such as `'windows-1252'`. */
  encoding?: string;
}

const SPACE = 0x20;
const ESCAPE = 0x1b;
const MARKS: readonly (readonly [string, readonly number[]])[] = [
  ['utf-8', [0xef, 0xbb, 0xbf]],
  ['utf-16le', [0xff, 0xfe]],
  ['utf-16be', [0xfe, 0xff]],
];

/** Runs of UTF-8, from text in the encoding that its byte-order mark shows, or else in the declared one. */
export function transcoder(options: TranscodeOptions): ReadCodec<Uint8Array> {
  const { encoding = 'utf-8', invalid } = checkObject(options);
  const declared = canonicalName(encoding);
  const strict = charsetOf({ invalid }) === 'utf-8';
  return {
    decoder() {
      let convert: Decoder<Uint8Array> | undefined;
      return (input) => {
        if (convert) return input.length > 0 ? convert(input) : NEED_MORE;
        const [name, mark] = MARKS.find(([, bytes]) => startsLike(input, bytes)) ?? [declared, []];
        if (input.length < mark.length && !input.ended) return NEED_MORE;
        const marked = mark.length > 0 && input.length >= mark.length;
        convert = converterFrom(marked ? name : declared, strict);
        if (!marked) return convert(input);
        input.consume(mark.length);
        return SKIP;
      };
    },
  };
}

function canonicalName(encoding: string): string {
  try {
    return textDecoder(encoding).encoding;
  } catch (cause) {
    if ((cause as Error).name !== 'RangeError') throw cause;
    throw new RangeError(`encoding must be a label that TextDecoder knows, not ${describe(encoding)}`, { cause });
  }
}

function startsLike(input: Input, mark: readonly number[]): boolean {
  return mark.every((byte, index) => index >= input.length || input.at(index) === byte);
}

function converterFrom(encoding: string, strict: boolean): Decoder<Uint8Array> {
  // Whatever reads the UTF-8 checks it, and can name the line.
  if (encoding === 'utf-8') return (input) => takeBytes(input, 0, input.length, input.length, false);
  return encoding.startsWith('utf-16') ? fromUtf16(encoding, strict) : fromLegacy(encoding, strict);
}

function fromUtf16(encoding: string, strict: boolean): Decoder<Uint8Array> {
  const decoder = textDecoder(encoding, { ignoreBOM: true });
  const high = encoding === 'utf-16le' ? 1 : 0;
  const unitAt = (input: Input, at: number): number => input.at(at + high) * 256 + input.at(at + 1 - high);
  return (input) => {
    let size = input.length & ~1;
    if (size > 0 && unitAt(input, size - 2) >> 10 === 0xd800 >> 10) size -= 2;
    if (size === 0 && input.length >= 4) size = 2;
    if (input.ended && !strict) size = input.length;
    if (size === 0) return NEED_MORE;
    let text = decoder.decode(input.view(0, size));
    if (strict) {
      // Each unit gives one character, so a U+FFFD that the input did not spell out marks half a pair.
      let bad = text.indexOf('\uFFFD');
      while (bad >= 0 && unitAt(input, 2 * bad) === 0xfffd) bad = text.indexOf('\uFFFD', bad + 1);
      if (bad === 0) throw input.error('EBADMSG', invalidMessage(encoding), 2);
      if (bad > 0) [text, size] = [text.slice(0, bad), 2 * bad];
    }
    input.consume(size);
    return encodeUtf8(text);
  };
}

/**
 * A legacy decoder keeps half a character to itself, where the end of the input could not find it. So an encoding of
 * several bytes a character is fed only up to a space or a control byte, which is never part of a longer character.
 */
function fromLegacy(encoding: string, strict: boolean): Decoder<Uint8Array> {
  const decoder = textDecoder(encoding);
  const multiByte = /gb|big5|euc|jis|2022/.test(encoding);
  let searched = 0;
  let failed = false;
  return (input) => {
    if (failed) throw new WireError('EBADMSG', invalidMessage(encoding));
    let size = input.length;
    if (multiByte && !input.ended) {
      while (size > searched && (input.at(size - 1) > SPACE || input.at(size - 1) === ESCAPE)) size--;
      const found = size > searched;
      searched = found ? 0 : input.length;
      if (!found) return NEED_MORE;
    }
    // Unless it streams, Node 20 reads Windows-1252 as Latin-1.
    const text = decoder.decode(input.view(0, size), { stream: !(multiByte && input.ended) });
    const bad = strict ? text.indexOf('\uFFFD') : -1;
    failed = bad >= 0;
    if (bad === 0) throw new WireError('EBADMSG', invalidMessage(encoding));
    // After a fault one byte stays, so that there is a next call to report it in.
    input.consume(failed ? size - 1 : size);
    return text === '' ? SKIP : encodeUtf8(failed ? text.slice(0, bad) : text);
  };
}

function invalidMessage(encoding: string): string {
  return `The text is not valid ${encoding}; declare the right encoding, or set invalid: 'replace'`;
}
