import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, NEED_MORE, SKIP } from '../../core/codec.js';
import { cannotEncode, type Framing, payloadOf, takeBytes, trialInput, type ViewOptions } from '../shared/framing.js';
import { DelimiterSearch, findPayload, type TerminatedOptions, terminationOf } from '../shared/terminators.js';

/** Options of {@link delimitedFrame}. */
export interface DelimitedFrameOptions extends ViewOptions, TerminatedOptions {}

/**
 * Byte frames that end with a delimiter, which is not part of the value. Of several delimiters, the one that starts
 * first wins, and then the longest. The encoder writes the first that cannot be mistaken for the start of another.
 */
export function delimitedFrame(
  delimiter: Chunk | readonly Chunk[],
  options: DelimitedFrameOptions = {},
): Codec<Uint8Array, Chunk> {
  const given: readonly Chunk[] = Array.isArray(delimiter) ? delimiter : [delimiter];
  const delimiters = given.map((each) => new Uint8Array(toBytes(each)));
  if (delimiters.length === 0 || delimiters.some((each) => each.length === 0)) {
    throw new RangeError('delimiter must not be empty');
  }
  const longestFirst = [...delimiters].sort((a, b) => b.length - a.length);
  const written = delimiters.find((each) => !longestFirst.some((other) => isProperPrefix(each, other))) as Uint8Array;
  const termination = terminationOf(options);
  const { maxBytes, tail } = termination;
  const { copy = false } = options;
  const codec: Codec<Uint8Array, Chunk> & Framing = {
    maxBytes,
    startsAnywhere: true,
    decoder() {
      const search = new DelimiterSearch(longestFirst);
      return (input) => {
        const size = findPayload(input, search, termination);
        if (size < 0) return NEED_MORE;
        const frame = takeBytes(input, 0, size, search.total, copy);
        return size === search.total && tail === 'drop' ? SKIP : frame;
      };
    },
    encode(value) {
      const payload = payloadOf(value, maxBytes);
      const frame = concatBytes([payload, written]);
      if (new DelimiterSearch(longestFirst).find(trialInput(frame)) === payload.length) return frame;
      throw cannotEncode('The value holds a delimiter, or ends with the start of one, so it would not read back');
    },
  };
  return codec;
}

function isProperPrefix(prefix: Uint8Array, whole: Uint8Array): boolean {
  return prefix.length < whole.length && prefix.every((byte, index) => byte === whole[index]);
}
