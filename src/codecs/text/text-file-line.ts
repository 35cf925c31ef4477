import { type Input, NEED_MORE, type ReadCodec, SKIP } from '../../core/codec.js';
import { charsetOf } from '../shared/charset.js';
import { badContent, consumedSince, maxBytesOf, type ViewOptions } from '../shared/framing.js';
import { lineDecoder } from '../shared/line-decoder.js';
import type { TerminatorSearch } from '../shared/terminators.js';
import { CR, LF } from '../shared/terminators.js';
import type { TranscodeOptions } from './utf8-transcoder.js';

/** Options of `textLines`. `maxBytes` and offsets count the text as UTF-8. */
export interface TextLinesOptions extends TranscodeOptions, Pick<ViewOptions, 'maxBytes'> {}

/** Finds a CR or an LF. A line is whole at its CR, so the LF that may follow is skipped at the start of the next. */
class LineEndSearch implements TerminatorSearch {
  total = 0;
  cleared = 0;
  afterCr = false;

  find({ bytes, start, length }: Input): number {
    let at = this.cleared;
    while (at < length && bytes[start + at] !== LF && bytes[start + at] !== CR) at++;
    this.cleared = at < length ? 0 : at;
    this.total = at + 1;
    this.afterCr = at < length && bytes[start + at] === CR;
    return at < length ? at : -1;
  }
}

/** A run of NULs is no text in any encoding: a log starts with one if it was truncated while it was being written. */
function mayBeUtf16(line: Uint8Array): boolean {
  const padded = [0, 1, 2, 3].every((at) => line[at] === 0);
  return !padded && (line[0] === 0 || line[1] === 0);
}

/** Lines of UTF-8 that end with LF, CRLF, CR or the input. */
export function textLine(options: TextLinesOptions): ReadCodec<string> {
  const maxBytes = maxBytesOf(options);
  const charset = charsetOf({ invalid: options.invalid });
  return {
    maxBytes,
    decoder() {
      const search = new LineEndSearch();
      const readLine = lineDecoder({ maxBytes, tail: 'emit', keepEol: false, charset, newline: undefined }, search);
      let lineNumber = 1;
      return (input) => {
        if (input.length === 0) return NEED_MORE;
        if (search.afterCr && input.at(0) === LF) {
          search.afterCr = false;
          input.consume(1);
          return SKIP;
        }
        const start = input.start;
        let text: ReturnType<typeof readLine>;
        try {
          text = readLine(input);
        } catch (error) {
          if (input.start === start) throw error;
          const cure = "declare its encoding, such as encoding: 'windows-1252', or set invalid: 'replace'";
          throw badContent(input, start, `Line ${lineNumber} is not valid UTF-8; ${cure}`);
        }
        if (text === NEED_MORE) return text;
        if (options.encoding === undefined && lineNumber <= 2 && mayBeUtf16(consumedSince(input, start))) {
          const cure = "declare encoding: 'utf-16le' or 'utf-16be', or 'utf-8' if the NUL is meant";
          throw badContent(
            input,
            start,
            `Line ${lineNumber} has a NUL byte and may be UTF-16 with no byte-order mark; ${cure}`,
          );
        }
        lineNumber++;
        return text;
      };
    },
  };
}
