// A parser needs a decoder for each field of each frame, and making one costs more than reading a short field.

import type { Decoder } from '../../core/codec.js';

/** The `decoder` method of a codec. The spare is on the function, so a copy of the codec with another one has none. */
export interface DecoderMaker<T> {
  (): Decoder<T>;
  /** If it is reusable: a decoder that has given its frame, or `null` while none is free. */
  spare?: Decoder<T> | null;
}

/** For decoders that are as good as new after each frame, on any stream. A user's own may remember what it has read. */
export function reusable<T>(make: DecoderMaker<T>): DecoderMaker<T> {
  make.spare = null;
  return make;
}

export function borrow<T>(make: DecoderMaker<T>): Decoder<T> {
  const { spare } = make;
  make.spare = null;
  return spare ?? make();
}
