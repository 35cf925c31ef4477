import type { OperatorFunction } from 'rxjs';
import { type TranscodeOptions, transcoder } from '../../codecs/text/utf8-transcoder.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';

/**
 * Converts text to UTF-8, for the operators that follow. It obeys a UTF-8 or UTF-16 byte-order mark and drops it;
 * without one it reads the declared `encoding`, and never guesses.
 */
export function toUtf8(options: TranscodeOptions = {}): OperatorFunction<Chunk, Uint8Array> {
  return decode(transcoder(options));
}
