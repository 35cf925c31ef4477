import { badArgument } from '../../core/arguments.js';
import { toBytes } from '../../core/bytes.js';
import type { Codec, ReadCodec } from '../../core/codec.js';
import { encodeUtf8 } from '../../core/platform.js';
import { charsetOf, checkString, encodeText, type TextOptions } from '../shared/charset.js';
import {
  cannotEncode,
  checkEncodedSize,
  checkTextSize,
  type Framing,
  trialInput,
  type ViewOptions,
} from '../shared/framing.js';
import { type LineSettings, lineDecoder } from '../shared/line-decoder.js';
import { type LookBackOptions, Pattern, PatternSearch } from '../shared/patterns.js';
import { reusable } from '../shared/spare-decoder.js';
import {
  DelimiterSearch,
  NewlineSearch,
  type TerminatedOptions,
  type TerminatorSearch,
  terminationOf,
} from '../shared/terminators.js';

/** Options of {@link line}. */
export interface LineOptions extends ViewOptions, TextOptions, TerminatedOptions, LookBackOptions {
  /** What ends a line. Default: LF, with the CR before it if there is one. A string is written as given, else LF. */
  eol?: string | RegExp;
  /** Keep the terminator in the value. A value to write must then end with its own. */
  keepEol?: boolean;
}

interface LineFormat extends LineSettings {
  readonly newSearch: () => TerminatorSearch;
}

let plainLine: Codec<string> | undefined;
let plainReader: ReadCodec<string> | undefined;

/** Lines of text. The encoder refuses a value that would read back as something else, such as one with a newline. */
export function line(options?: LineOptions): Codec<string> {
  if (options === undefined) {
    // One for all connections, which may be many thousands. Successive reads of one codec also share a decoder.
    plainLine ??= Object.freeze(line({}));
    return plainLine;
  }
  const format = formatOf(options);
  const eol = typeof options.eol === 'string' ? options.eol : '\n';
  const { maxBytes, decoder } = readerOf(format);
  const codec: Codec<string> & Framing = {
    maxBytes,
    decoder: reusable(decoder),
    startsAnywhere: true,
    encode: (value) => writeLine(checkString(value), eol, format),
  };
  return codec;
}

/** The reading half of {@link line}, so that a bundle of `lines` does not carry the encoder. */
export function lineReader(options?: LineOptions): ReadCodec<string> {
  if (options !== undefined) return readerOf(formatOf(options));
  plainReader ??= lineReader({});
  return plainReader;
}

function readerOf(format: LineFormat): ReadCodec<string> {
  return { maxBytes: format.maxBytes, decoder: () => lineDecoder(format, format.newSearch()) };
}

function formatOf(options: LineOptions): LineFormat {
  const { eol, keepEol = false, copy } = options;
  const termination = terminationOf(options);
  return {
    ...termination,
    keepEol,
    charset: charsetOf(options),
    newline: copy ? undefined : eol === undefined ? 'either' : eol === '\n' || eol === '\r\n' ? eol : undefined,
    newSearch: searchFor(options, termination.maxBytes),
  };
}

function searchFor(options: LineOptions, maxBytes: number): () => TerminatorSearch {
  const { eol } = options;
  if (eol === undefined) return () => new NewlineSearch();
  if (eol === '' || (typeof eol !== 'string' && ''.search(eol) === 0))
    throw badArgument('eol', 'a byte or more', eol, true);
  if (typeof eol !== 'string') {
    const pattern = new Pattern('eol', eol, options);
    return () => new PatternSearch(pattern, maxBytes);
  }
  const latin1 = options.encoding === 'latin1';
  if (latin1 && /[^\0-\xff]/.test(eol)) throw badArgument('eol', 'Latin-1', eol, true);
  const delimiters = [latin1 ? Uint8Array.from(eol, (character) => character.charCodeAt(0)) : encodeUtf8(eol)];
  return () => new DelimiterSearch(delimiters);
}

function writeLine(value: string, eol: string, format: LineFormat): Uint8Array | string {
  const { charset, keepEol, maxBytes } = format;
  const frame = encodeText(charset, keepEol ? value : value + eol);
  if (format.newline && !keepEol && charset !== 'latin1' && !value.includes('\n') && !value.endsWith('\r')) {
    checkTextSize(value, maxBytes);
    return frame;
  }
  const bytes = toBytes(frame);
  const search = format.newSearch();
  const size = search.find(trialInput(bytes));
  const payload = keepEol && size >= 0 ? size : bytes.length - toBytes(encodeText(charset, eol)).length;
  checkEncodedSize(payload, maxBytes);
  if (size >= 0 && size === payload && search.total === bytes.length) return bytes;
  throw cannotEncode('The value would not read back as one line: its first line end (eol) must be at its end');
}
