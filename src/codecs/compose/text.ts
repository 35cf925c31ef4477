import { checkObject } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { type Codec, checkCodec, type Decoder, type ReadCodec, type WriteCodec } from '../../core/codec.js';
import { asciiSlice } from '../../core/text-block.js';
import type { ChunkDecoderMaker } from '../length/chunk.js';
import {
  type Charset,
  charsetOf,
  checkString,
  decodeText,
  encodeText,
  INVALID_UTF8,
  type TextOptions,
} from '../shared/charset.js';
import { badContent, type Framing } from '../shared/framing.js';
import { mapFrames } from './map-codec.js';

/** Makes a codec of byte frames into one of strings. A byte-order mark inside a frame is payload, and is kept. */
export function text(codec: Codec<Uint8Array, Chunk>, options?: TextOptions): Codec<string>;
export function text(codec: ReadCodec<Uint8Array>, options?: TextOptions): ReadCodec<string>;
export function text(codec: ReadCodec<Uint8Array> & Framing, options?: TextOptions): Codec<string> & Framing {
  const frames: SharedFrames = codec?.decoder;
  if (typeof frames !== 'function') checkCodec(codec, 'decoder');
  const charset = options === undefined ? 'utf-8' : charsetOf(checkObject(options));
  const size = charset === 'utf-8' ? frames.sharedSize : undefined;
  return {
    maxBytes: codec.maxBytes,
    startsAnywhere: codec.startsAnywhere,
    decoder: size === undefined ? () => textDecoder(codec, charset) : (frames.asText ?? shareText(frames, size)),
    encode(value) {
      const writing = checkCodec(codec as Partial<WriteCodec<Chunk>>, 'encode') as WriteCodec<Chunk>;
      return writing.encode(encodeText(charset, checkString(value)));
    },
  };
}

/** A short chunk's `decoder` is shared, and so keeps that of its text. */
type SharedFrames = ChunkDecoderMaker & { asText?: () => Decoder<string> };

function textDecoder(codec: ReadCodec<Uint8Array>, charset: Charset): Decoder<string> {
  return mapFrames(codec, (frame, input, start) => {
    const decoded = decodeText(charset, frame, 0, frame.length);
    if (decoded === undefined) throw badContent(input, start, INVALID_UTF8);
    return decoded;
  });
}

/** ASCII is a slice of its block, as a line is. All else, and every error, is left to `decodeAlone`. */
function shareText(frames: SharedFrames, size: number): () => Decoder<string> {
  const decodeAlone = textDecoder({ decoder: frames }, 'utf-8');
  const decode: Decoder<string> = (input) => {
    const { bytes, start } = input;
    const ascii = input.length < size ? undefined : asciiSlice(input.textBlock(0, size), bytes, start, start + size);
    if (ascii === undefined) return decodeAlone(input);
    input.start += size;
    return ascii;
  };
  frames.asText = () => decode;
  return frames.asText;
}
