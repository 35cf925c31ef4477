import { toBytes } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { checkString, encodeText } from '../shared/charset.js';
import { cannotEncode, checkEncodedSize, checkTextSize } from '../shared/frame-rules.js';
import { trialInput } from '../shared/trial-input.js';
import { type LineOptions, type LineReader, lineReader } from './line-reader.js';

let plainLine: Codec<string> | undefined;

/** Lines of text. The encoder refuses a value that would read back as something else, such as one with a newline. */
export function line(options?: LineOptions): Codec<string> {
  if (options === undefined) {
    // `c.read(line())` is common, and with one shared codec successive reads also share a decoder.
    plainLine ??= Object.freeze(line({}));
    return plainLine;
  }
  const reader = lineReader(options);
  const eol = typeof options.eol === 'string' ? options.eol : '\n';
  return {
    maxBytes: reader.maxBytes,
    decoder: reader.decoder,
    encode: (value) => writeLine(checkString(value), eol, reader),
  };
}

function writeLine(value: string, eol: string, reader: LineReader): Uint8Array | string {
  const { charset, keepEol, maxBytes } = reader;
  const frame = encodeText(charset, keepEol ? value : value + eol);
  if (reader.newline && !keepEol && charset !== 'latin1' && !value.includes('\n') && !value.endsWith('\r')) {
    checkTextSize(value, maxBytes);
    return frame;
  }
  const bytes = toBytes(frame);
  const search = reader.newSearch();
  const size = search.find(trialInput(bytes));
  const payload = keepEol && size >= 0 ? size : bytes.length - toBytes(encodeText(charset, eol)).length;
  checkEncodedSize(payload, maxBytes);
  if (size >= 0 && size === payload && search.total === bytes.length) return bytes;
  throw cannotEncode('The value would not read back as one line: its first line end (eol) must be at its end');
}
