import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Decoder, NEED_MORE } from '../../core/codec.js';
import { frameTooLarge, maxBytesOf, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';

const ZERO = 0x30;
const COLON = 0x3a;
const COMMA = 0x2c;

/**
 * Netstrings: a decimal length without leading zeros, a colon, the payload and a comma.
 *
 * ```text
 * 5:hello,
 * ```
 */
export function netstring(options: ViewOptions = {}): Codec<Uint8Array, Chunk> {
  const maxBytes = maxBytesOf(options);
  const { copy = false } = options;
  const largest = Math.min(maxBytes, Number.MAX_SAFE_INTEGER);
  const decode: Decoder<Uint8Array> = (input) => {
    const { bytes, start, length } = input;
    let size = 0;
    let header = 0;
    for (;;) {
      if (header === length) return NEED_MORE;
      const byte = bytes[start + header++];
      if (byte === COLON && header > 1) break;
      if (byte < ZERO || byte > ZERO + 9 || (size === 0 && header > 1)) {
        throw input.error(
          'EBADMSG',
          'A netstring starts with a decimal length, without leading zeros, and ":"',
          header,
        );
      }
      size = size * 10 + byte - ZERO;
      if (size > largest) throw frameTooLarge(input, maxBytes, header);
    }
    const comma = header + size;
    if (length <= comma) return input.need(comma + 1);
    if (bytes[start + comma] !== COMMA) {
      throw input.error('EBADMSG', `No "," follows the ${size} bytes of the netstring`, comma + 1);
    }
    return takeBytes(input, header, comma, comma + 1, copy);
  };
  return {
    maxBytes,
    decoder: () => decode,
    encode(value) {
      const payload = payloadOf(value, maxBytes);
      return concatBytes([toBytes(`${payload.length}:`), payload, Uint8Array.of(COMMA)]);
    },
  };
}
