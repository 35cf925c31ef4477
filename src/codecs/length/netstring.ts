import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Decoder, type Input, NEED_MORE } from '../../core/codec.js';
import type { PassOver } from '../../core/losses.js';
import { WireError } from '../../core/wire-error.js';
import { type OversizedOptions, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';
import { type Refuse, refusing } from '../shared/refusal.js';
import { passBytes, SizeLimit } from './size-limit.js';

const ZERO = 0x30;
const COLON = 0x3a;
const COMMA = 0x2c;
const NO_LENGTH = 'A netstring starts with a decimal length, without leading zeros, and ":"';

/**
 * Netstrings: a decimal length without leading zeros, a colon, the payload and a comma.
 *
 * ```text
 * 5:hello,
 * ```
 */
export function netstring(options: ViewOptions & OversizedOptions = {}): Codec<Uint8Array, Chunk> {
  const limit = new SizeLimit(options);
  const { maxBytes } = limit;
  const { copy = false } = options;
  return {
    maxBytes,
    decoder: refusing((refuse) => {
      const decode = netstringDecoder(limit, copy, refuse);
      return () => decode;
    }),
    encode(value) {
      const payload = payloadOf(value, maxBytes);
      return concatBytes([toBytes(`${payload.length}:`), payload, Uint8Array.of(COMMA)]);
    },
  };
}

function netstringDecoder<Refusal>(
  limit: SizeLimit,
  copy: boolean,
  refuse: Refuse<Refusal>,
): Decoder<Uint8Array | Refusal> {
  const { maxBytes, hopeless } = limit;
  const malformed = (input: Input, message: string, seen: number): Refusal =>
    refuse(() => input.error('EBADMSG', message, seen));
  const oversized = (input: Input, header: number, size: number): Refusal =>
    refuse(() => limit.error(input, header, size, passNetstring(header, size, input.offset)));

  return (input) => {
    const { bytes, start, length } = input;
    let size = 0;
    let header = 0;
    for (;;) {
      if (header === length) return NEED_MORE;
      const byte = bytes[start + header++];
      if (byte === COLON && header > 1) break;
      if (byte < ZERO || byte > ZERO + 9 || (size === 0 && header > 1)) return malformed(input, NO_LENGTH, header);
      size = size * 10 + byte - ZERO;
      if (size > hopeless) return oversized(input, header, size);
    }
    if (size > maxBytes) return oversized(input, header, size);
    const comma = header + size;
    if (length <= comma) return input.need(comma + 1);
    if (bytes[start + comma] !== COMMA) return malformed(input, noComma(size), comma + 1);
    return takeBytes(input, header, comma, comma + 1, copy);
  };
}

function noComma(size: number): string {
  return `No "," follows the ${size} bytes of the netstring`;
}

/** The comma is the only proof that the length was true, so a discard checks it too. */
function passNetstring(header: number, size: number, offset: number): PassOver {
  const passPayload = passBytes(header + size);
  return (input) => {
    const { start } = input;
    // The comma has a call to itself: an error that had consumed bytes would pass for one that is still in step.
    if (!passPayload(input) || input.start > start || input.length === 0) return false;
    if (input.at(0) !== COMMA) throw new WireError('EBADMSG', noComma(size), { offset });
    input.start++;
    return true;
  };
}
