import { type OperatorFunction, pipe } from 'rxjs';
import { type TextLinesOptions, textLine } from '../../codecs/text/text-file-line.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';
import { toUtf8 } from './to-utf8.js';

/** Emits the lines of text as people save it: any encoding that `toUtf8` reads, LF, CRLF or CR, and no last newline. */
export function textLines(options: TextLinesOptions = {}): OperatorFunction<Chunk, string> {
  return pipe(toUtf8(options), decode(textLine(options)));
}
