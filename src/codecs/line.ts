import { toBytes } from '../core/bytes.js';
import type { Codec } from '../core/codec.js';
import { DelimiterSearch } from './delimiter-search.js';
import { cannotEncode, checkEncodedSize, checkTextSize, maxBytesOf, type ViewOptions } from './frame.js';
import { type LineSettings, lineDecoder } from './line-decoder.js';
import { NewlineSearch } from './newline-search.js';
import { type LookBackOptions, Pattern, PatternSearch } from './pattern.js';
import { type TailOptions, type TerminatorSearch, tailOf } from './terminator.js';
import { charsetOf, checkString, encodeText, type TextOptions } from './text-encoding.js';
import { trialInput } from './trial-input.js';

/** Options of {@link line}. */
export interface LineOptions extends ViewOptions, TextOptions, TailOptions, LookBackOptions {
  /** What ends a line. Default: LF, with the CR before it if there is one. A string is written as given, else LF. */
  eol?: string | RegExp;
  /** Keep the terminator in the value. A value to write must then end with its own. */
  keepEol?: boolean;
}

/** Lines of text. The encoder refuses a value that would read back as something else, such as one with a newline. */
export function line(options: LineOptions = {}): Codec<string> {
  const { eol, keepEol = false, copy = false } = options;
  const maxBytes = maxBytesOf(options);
  const charset = charsetOf(options);
  const newline = eol === undefined ? 'either' : eol === '\n' || eol === '\r\n' ? eol : undefined;
  const settings: LineSettings = {
    maxBytes,
    tail: tailOf(options),
    keepEol,
    charset,
    newline: copy ? undefined : newline,
  };
  const newSearch = searchFor(options, settings);
  const written = typeof eol === 'string' ? eol : '\n';
  return {
    maxBytes,
    decoder: () => lineDecoder(settings, newSearch()),
    encode(value) {
      const frame = encodeText(charset, keepEol ? checkString(value) : checkString(value) + written);
      if (newline && !keepEol && charset !== 'latin1' && !value.includes('\n') && !value.endsWith('\r')) {
        checkTextSize(value, maxBytes);
        return frame;
      }
      const bytes = toBytes(frame);
      const search = newSearch();
      const size = search.find(trialInput(bytes));
      const expected = keepEol ? size : bytes.length - toBytes(encodeText(charset, written)).length;
      checkEncodedSize(size < 0 ? bytes.length - written.length : expected, maxBytes);
      if (size >= 0 && size === expected && search.total === bytes.length) return bytes;
      throw cannotEncode('The value would not read back as one line: its first line end (eol) must be at its end');
    },
  };
}

function searchFor(options: LineOptions, { charset, maxBytes }: LineSettings): () => TerminatorSearch {
  const { eol } = options;
  if (eol === undefined) return () => new NewlineSearch();
  if (typeof eol === 'string') {
    if (eol === '') throw new RangeError('eol must not be empty');
    if (charset === 'latin1' && /[^\0-\xff]/.test(eol)) throw new RangeError('eol must be Latin-1, as the lines are');
    const delimiters = [toBytes(encodeText(charset, eol))];
    return () => new DelimiterSearch(delimiters);
  }
  const pattern = new Pattern('eol', eol, options);
  if (''.search(eol) === 0) throw new RangeError('eol must not match the empty string');
  return () => new PatternSearch(pattern, maxBytes);
}
