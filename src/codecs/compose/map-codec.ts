import { checkFunction } from '../../core/arguments.js';
import {
  type Codec,
  checkCodec,
  type Decoder,
  type Input,
  NEED_MORE,
  type ReadCodec,
  SKIP,
  type WriteCodec,
} from '../../core/codec.js';

/**
 * A codec for another type, in the same frames. What `decode` throws fails that frame's read and passes through
 * unchanged; the frame is consumed, so later replies still reach their requests. Without `encode` it only reads.
 */
export function mapCodec<Frame, WrittenFrame, T, Written = T>(
  codec: Codec<Frame, WrittenFrame>,
  mapping: { decode(frame: Frame): T; encode(value: Written): NoInfer<WrittenFrame> },
): Codec<T, Written>;
export function mapCodec<Frame, T>(codec: ReadCodec<Frame>, mapping: { decode(frame: Frame): T }): ReadCodec<T>;
export function mapCodec<Frame, T>(
  codec: ReadCodec<Frame> & Partial<WriteCodec<unknown>>,
  { decode, encode }: { decode(frame: Frame): T; encode?(value: unknown): unknown },
): ReadCodec<T> & Partial<WriteCodec<unknown>> {
  checkCodec(codec, 'decoder');
  checkFunction('decode', decode);
  const reading: ReadCodec<T> = {
    maxBytes: codec.maxBytes,
    // The user's function gets the frame alone: it may be one such as `parseInt`, which takes more.
    decoder: () => mapFrames(codec, (frame) => decode(frame)),
  };
  if (encode === undefined) return reading;
  checkFunction('encode', encode);
  const writing = checkCodec(codec, 'encode') as WriteCodec<unknown>;
  return { ...reading, encode: (value) => writing.encode(encode(value)) };
}

/** A decoder that converts each frame of `codec`. The frame is consumed by then, and began at `start`. */
export function mapFrames<Frame, T>(
  codec: ReadCodec<Frame>,
  convert: (frame: Frame, input: Input, start: number) => T,
): Decoder<T> {
  const decodeFrame = codec.decoder();
  return (input) => {
    const { start } = input;
    const frame = decodeFrame(input);
    if (frame === NEED_MORE || frame === SKIP) return frame as typeof NEED_MORE | typeof SKIP;
    return convert(frame, input, start);
  };
}
