import { type Decoder, type Input, NEED_MORE, SKIP } from '../core/codec.js';
import { badContent } from './frame.js';
import { CR } from './newline-search.js';
import { findPayload, type Tail, type TerminatorSearch } from './terminator.js';
import { type Charset, decodeText, INVALID_UTF8 } from './text-encoding.js';

/** The terminators that the text of a whole block can be split at. */
export type Newline = 'either' | '\n' | '\r\n';

export interface LineSettings {
  readonly maxBytes: number;
  readonly tail: Tail;
  readonly keepEol: boolean;
  readonly charset: Charset;
  /** Set if lines may be slices of a block of text, to the terminator that `search` finds. */
  readonly newline: Newline | undefined;
}

export function lineDecoder(settings: LineSettings, search: TerminatorSearch): Decoder<string> {
  return (input) => {
    const sliced = settings.newline !== undefined && search.cleared === 0 ? sliceLine(input, settings) : undefined;
    return sliced ?? decodeLine(input, settings, search);
  };
}

/** The shortcut for an ordinary line. It leaves whatever is unusual, and every error, to {@link decodeLine}. */
function sliceLine(input: Input, settings: LineSettings): string | undefined {
  const { start, end } = input;
  if (start === end) return undefined;
  const { start: blockStart, latin1, mixed, ascii } = input.textBlock(0, 1);
  const from = start - blockStart;
  const lf = latin1 === undefined ? -1 : latin1.indexOf('\n', from);
  const size = lf - from;
  if (lf < 0 || start + size >= end || size > settings.maxBytes) return undefined;
  const { newline } = settings;
  const withCr = size > 0 && input.bytes[start + size - 1] === CR && newline !== '\n';
  if (!withCr && newline === '\r\n') return undefined;
  const trim = settings.keepEol ? 0 : withCr ? 2 : 1;
  const asItIs = ascii !== undefined || settings.charset === 'latin1';
  const text = asItIs ? latin1?.slice(from, lf + 1 - trim) : mixed?.line(from, lf, trim);
  if (text !== undefined) input.start = start + size + 1;
  return text;
}

function decodeLine(input: Input, settings: LineSettings, search: TerminatorSearch): ReturnType<Decoder<string>> {
  const size = findPayload(input, search, settings.maxBytes, settings.tail);
  if (size < 0) return NEED_MORE;
  const { bytes, start } = input;
  input.consume(search.total);
  if (settings.tail === 'drop' && size === search.total) return SKIP;
  const text = decodeText(settings.charset, bytes, start, start + (settings.keepEol ? search.total : size));
  if (text === undefined) throw badContent(input, start, INVALID_UTF8);
  return text;
}
