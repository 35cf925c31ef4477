import { checkInteger } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import type { Codec, Decoder } from '../../core/codec.js';
import { cannotEncode, frameTooLarge, maxBytesOf, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';

/**
 * Frames of exactly `size` bytes. The size often comes from the peer, so one over `maxBytes` is an `EMSGSIZE` of the
 * read, not an error of this call.
 */
export function chunk(size: number, options: ViewOptions = {}): Codec<Uint8Array, Chunk> {
  checkInteger('size', size);
  const maxBytes = maxBytesOf(options);
  const { copy = false } = options;
  const decode: Decoder<Uint8Array> = (input) => {
    if (size > maxBytes) throw frameTooLarge(input, maxBytes, 0);
    return input.length < size ? input.need(size) : takeBytes(input, 0, size, size, copy);
  };
  return {
    maxBytes,
    decoder: () => decode,
    encode(value) {
      const payload = payloadOf(value, maxBytes);
      if (payload.length !== size) throw cannotEncode(`chunk(${size}) cannot carry ${payload.length} bytes`);
      return payload;
    },
  };
}
