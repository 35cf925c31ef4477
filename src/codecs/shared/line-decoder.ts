import { type Decoder, type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { type Charset, decodeText, INVALID_UTF8 } from './charset.js';
import { badContent } from './framing.js';
import { CR, findPayload, type Termination, type TerminatorSearch } from './terminators.js';

/** The terminators that the text of a whole block can be split at. */
export type Newline = 'either' | '\n' | '\r\n';

export interface LineSettings extends Termination {
  readonly keepEol: boolean;
  readonly charset: Charset;
  /** Set if lines may be slices of a block of text, to the terminator that `search` finds. */
  readonly newline: Newline | undefined;
}

export function lineDecoder(settings: LineSettings, search: TerminatorSearch): Decoder<string> {
  const { maxBytes, tail, keepEol, charset, newline } = settings;
  const dropsCr = newline !== '\n';
  const needsCr = newline === '\r\n';
  const isLatin1 = charset === 'latin1';
  let maySlice = newline !== undefined;

  function decodeAlone(input: Input): ReturnType<Decoder<string>> {
    const size = findPayload(input, search, settings);
    maySlice = newline !== undefined && search.cleared === 0;
    if (size < 0) return NEED_MORE;
    const { bytes, start } = input;
    input.start += search.total;
    if (tail === 'drop' && size === search.total) return SKIP;
    const text = decodeText(charset, bytes, start, start + (keepEol ? search.total : size));
    if (text === undefined) throw badContent(input, start, INVALID_UTF8);
    return text;
  }

  // An ordinary line is a slice of its block. Whatever is unusual, and every error, is left to `decodeAlone`.
  return (input) => {
    const { start, end } = input;
    if (!maySlice || start === end) return decodeAlone(input);
    const block = input.textBlock(0, 1);
    const { latin1, mixed } = block;
    if (latin1 === undefined) return decodeAlone(input);
    const from = start - block.start;
    const lf = latin1.indexOf('\n', from);
    const next = block.start + lf + 1;
    if (lf < 0 || next > end || lf - from > maxBytes) return decodeAlone(input);
    const withCr = lf > from && input.bytes[next - 2] === CR && dropsCr;
    if (needsCr && !withCr) return decodeAlone(input);
    const trim = keepEol ? 0 : withCr ? 2 : 1;
    const text =
      block.ascii !== undefined || isLatin1 ? latin1.slice(from, lf + 1 - trim) : mixed?.line(from, lf, trim);
    if (text === undefined) return decodeAlone(input);
    input.start = next;
    return text;
  };
}
