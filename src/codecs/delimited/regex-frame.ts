import type { Chunk } from '../../core/bytes.js';
import { type Codec, type Decoder, type Input, NEED_MORE } from '../../core/codec.js';
import {
  cannotEncode,
  frameTooLarge,
  maxBytesOf,
  payloadOf,
  takeBytes,
  trialInput,
  type ViewOptions,
} from '../shared/framing.js';
import { type LookBackOptions, Pattern } from '../shared/patterns.js';

const STARTS_WITH_CARET = /^(?:\((?:\?(?::|<\w+>))?)*\^(?!\|)/;

/** A pattern that may be anchored, and must then be tried from the start each time. */
class FramePattern extends Pattern {
  readonly anchored: boolean;

  constructor(name: string, regex: RegExp, options: LookBackOptions) {
    super(name, regex, options);
    this.anchored = !regex.multiline && STARTS_WITH_CARET.test(regex.source);
  }

  override search(input: Input, from: number, to: number, searched: number): number {
    return super.search(input, from, to, this.anchored ? 0 : searched);
  }
}

/** Options of {@link regexFrame}. */
export interface RegexFrameOptions extends ViewOptions, LookBackOptions {
  /** Input that is malformed: `EBADMSG` if its match ends before that of `accept`. */
  reject?: RegExp;
  /** While nothing else matches, all up to the end of this match stays in the frame but is not searched again. */
  skip?: RegExp;
}

/**
 * Byte frames that run up to and including a match of `accept`. Patterns see each byte as one Latin-1 character.
 *
 * A pattern that starts with `^` sees the frame from its start, or from the last `skip`, anew at each chunk: give long
 * frames a `skip` or a small `maxBytes`. One that could match more if more arrived, such as `/\d+/`, depends on cuts.
 */
export function regexFrame(accept: RegExp, options: RegexFrameOptions = {}): Codec<Uint8Array, Chunk> {
  const accepts = new FramePattern('accept', accept, options);
  const rejects = options.reject === undefined ? undefined : new FramePattern('reject', options.reject, options);
  const skips = options.skip === undefined ? undefined : new FramePattern('skip', options.skip, options);
  const maxBytes = maxBytesOf(options);
  const { copy = false } = options;

  const decoder = (): Decoder<Uint8Array> => {
    let skipped = 0;
    let searched = 0;
    return (input) => {
      const to = Math.min(input.length, maxBytes + 1);
      for (let rejectedTo = searched; ; ) {
        const end = accepts.search(input, skipped, to, searched) < 0 ? -1 : accepts.end;
        const skipTo = end < 0 && skips && skips.search(input, skipped, to, searched) >= 0 ? skips.end : skipped;
        // Reject looks no further than this step has come. That settles who wins, and it never sees a later frame.
        const reach = end >= 0 ? end - 1 : skipTo > skipped ? skipTo : to;
        const from = rejects?.anchored ? skipped : 0;
        if (rejects && reach >= from && rejects.search(input, from, reach, Math.min(reach, rejectedTo)) >= 0) {
          throw input.error('EBADMSG', `The input matches the reject pattern ${options.reject}`, rejects.end);
        }
        if (end >= 0 && end <= maxBytes) {
          skipped = searched = 0;
          return takeBytes(input, 0, end, end, copy);
        }
        searched = to;
        rejectedTo = Math.max(rejectedTo, reach);
        if (skipTo === skipped) break;
        skipped = skipTo;
      }
      if (to > maxBytes) throw frameTooLarge(input, maxBytes, to);
      return NEED_MORE;
    };
  };

  return {
    maxBytes,
    decoder,
    encode(value) {
      const frame = payloadOf(value, maxBytes);
      const input = trialInput(frame);
      if (frame.length > 0 && decoder()(input) !== NEED_MORE && input.length === 0) return frame;
      throw cannotEncode(`The value must end with its first match of ${accept}`);
    },
  };
}
