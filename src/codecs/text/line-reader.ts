// The reading half of line(), apart so that a bundle which only reads lines does not carry the encoder.

import { badArgument } from '../../core/arguments.js';
import type { ReadCodec } from '../../core/codec.js';
import { encodeUtf8 } from '../../core/platform.js';
import { charsetOf, type TextOptions } from '../shared/charset.js';
import { DelimiterSearch } from '../shared/delimiter-search.js';
import { maxBytesOf, type ViewOptions } from '../shared/frame-rules.js';
import { type LineSettings, lineDecoder } from '../shared/line-decoder.js';
import { NewlineSearch } from '../shared/newline-search.js';
import { type LookBackOptions, Pattern, PatternSearch } from '../shared/pattern-search.js';
import { type TailOptions, type TerminatorSearch, tailOf } from '../shared/terminator-search.js';

/** Options of `line`. */
export interface LineOptions extends ViewOptions, TextOptions, TailOptions, LookBackOptions {
  /** What ends a line. Default: LF, with the CR before it if there is one. A string is written as given, else LF. */
  eol?: string | RegExp;
  /** Keep the terminator in the value. A value to write must then end with its own. */
  keepEol?: boolean;
}

export interface LineReader extends ReadCodec<string>, LineSettings {
  readonly maxBytes: number;
  readonly newSearch: () => TerminatorSearch;
}

let plainReader: LineReader | undefined;

export function lineReader(options?: LineOptions): LineReader {
  if (options === undefined) {
    // One for all connections, which may be many thousands.
    plainReader ??= lineReader({});
    return plainReader;
  }
  const { eol, keepEol = false, copy } = options;
  const maxBytes = maxBytesOf(options);
  const reader: LineReader = {
    maxBytes,
    keepEol,
    tail: tailOf(options),
    charset: charsetOf(options),
    newline: copy ? undefined : eol === undefined ? 'either' : eol === '\n' || eol === '\r\n' ? eol : undefined,
    newSearch: searchFor(options, maxBytes),
    decoder: () => lineDecoder(reader, reader.newSearch()),
  };
  return reader;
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
