import { checkInteger } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import type { Codec, Decoder } from '../../core/codec.js';
import { cannotEncode, frameTooLarge, maxBytesOf, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';

/** The `decoder` method of a chunk. */
export interface ChunkDecoderMaker {
  (): Decoder<Uint8Array>;
  /** Set if it is the one that all plain chunks of this size share. */
  sharedSize?: number;
}

/** A parser makes a `chunk(n)` for each frame, which below this size costs more than reading it. */
const SHARED_SIZES = 512;
const NO_OPTIONS: ViewOptions = {};
let shared: (ChunkDecoderMaker | undefined)[] | undefined;

/**
 * Frames of exactly `size` bytes. The size often comes from the peer, so one over `maxBytes` is an `EMSGSIZE` of the
 * read, not an error of this call.
 */
export function chunk(size: number, options: ViewOptions = NO_OPTIONS): Codec<Uint8Array, Chunk> {
  checkInteger('size', size);
  const maxBytes = maxBytesOf(options);
  const isShared = options === NO_OPTIONS && size < SHARED_SIZES;
  return {
    maxBytes,
    decoder: isShared ? sharedMaker(size, maxBytes) : decoderMaker(size, maxBytes, options.copy ?? false),
    encode(value) {
      const payload = payloadOf(value, maxBytes);
      if (payload.length !== size) throw cannotEncode(`chunk(${size}) cannot carry ${payload.length} bytes`);
      return payload;
    },
  };
}

function sharedMaker(size: number, maxBytes: number): ChunkDecoderMaker {
  shared ??= new Array(SHARED_SIZES);
  shared[size] ??= Object.assign(decoderMaker(size, maxBytes, false), { sharedSize: size });
  return shared[size];
}

function decoderMaker(size: number, maxBytes: number, copy: boolean): ChunkDecoderMaker {
  const decode: Decoder<Uint8Array> = (input) => {
    if (size > maxBytes) throw frameTooLarge(input, maxBytes, 0);
    return input.length < size ? input.need(size) : takeBytes(input, 0, size, size, copy);
  };
  return () => decode;
}
