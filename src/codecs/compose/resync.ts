import { checkHook, checkLimit, checkObject } from '../../core/arguments.js';
import { toBytes } from '../../core/bytes.js';
import { type Codec, checkCodec, type Decoder, NEED_MORE, type ReadCodec, type WriteCodec } from '../../core/codec.js';
import type { InputWindow } from '../../core/input-window.js';
import { checkEncodedSize, type Framing, frameTooLarge } from '../shared/framing.js';
import { type Noise, type SkipOptions, skippingNoise } from '../shared/noise.js';
import { Attempts } from '../shared/refusal.js';

/** Options of {@link resync}. */
export interface ResyncOptions extends SkipOptions {
  /** The largest whole frame. It bounds the wait behind a false length, and the work for each dropped byte. Default 4 KiB. */
  maxBytes?: number;
}

/**
 * Survives damage between and inside frames that have a sync word or a checksum. After a bad frame it starts a fresh
 * decoder one byte past that frame's start, so no good frame that began inside it is lost.
 *
 * A frame is bad if the input ends inside it, or if the decoder throws an `Error` other than a `TypeError` or a
 * `ReferenceError`. While a `request` or an in-order `rpc` call waits, a skip fails the connection.
 */
export function resync<T, Written>(codec: Codec<T, Written>, options?: ResyncOptions): Codec<T, Written>;
export function resync<T>(codec: ReadCodec<T>, options?: ResyncOptions): ReadCodec<T>;
export function resync<T>(
  codec: ReadCodec<T> & Partial<WriteCodec<unknown>> & Framing,
  options: ResyncOptions = {},
): ReadCodec<T> & Partial<WriteCodec<unknown>> {
  if (checkCodec(codec, 'decoder').startsAnywhere) {
    throw new TypeError(
      'resync() needs frames with a sync word or a checksum, and would make a frame of the tail of a bad line, ' +
        "delimited frame or JSON text; use that codec's own onOversized, onInvalid or onSkip",
    );
  }
  const maxBytes = checkLimit('maxBytes', checkObject(options).maxBytes ?? 4096, 1);
  const onSkip = checkHook('onSkip', options.onSkip);
  const reading = { maxBytes, decoder: () => skippingNoise(frameOrNoise(codec, maxBytes), onSkip) };
  if (!codec.encode) return reading;
  return {
    ...reading,
    encode(value) {
      const frame = toBytes((codec as WriteCodec<unknown>).encode(value));
      checkEncodedSize(frame.length, maxBytes);
      return frame;
    },
  };
}

/** Tries for a frame at the first byte, and calls that byte noise if none starts there. */
function frameOrNoise<T>(codec: ReadCodec<T>, maxBytes: number): Decoder<T | Noise> {
  const attempts = new Attempts(codec);
  return (input) => {
    const window = input as InputWindow;
    const { start, end, ended } = window;
    // The decoder sees nothing past the limit, so its verdict does not depend on how much has arrived.
    const overLimit = end - start > maxBytes;
    if (overLimit) {
      window.end = start + maxBytes;
      window.ended = false;
    }
    try {
      const result = attempts.next(input);
      if (result !== NEED_MORE || window.start !== start) return result;
    } finally {
      window.end = end;
      window.ended = ended;
    }
    if (overLimit || window.wanted > maxBytes) {
      window.wanted = 0;
      return attempts.giveUp(() => frameTooLarge(input, maxBytes, 1));
    }
    return ended ? attempts.giveUp(() => input.error('EPIPE', 'The input ended inside a frame')) : NEED_MORE;
  };
}
