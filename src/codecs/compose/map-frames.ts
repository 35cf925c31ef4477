import { type Decoder, type Input, NEED_MORE, type ReadCodec, SKIP } from '../../core/codec.js';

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
