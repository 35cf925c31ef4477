import { checkObject } from '../core/arguments.js';
import type { Chunk } from '../core/bytes.js';
import { type Codec, checkCodec, NEED_MORE, type ReadCodec, SKIP, type WriteCodec } from '../core/codec.js';
import { badContent } from './frame.js';
import { charsetOf, checkString, decodeText, encodeText, INVALID_UTF8, type TextOptions } from './text-encoding.js';

/** Makes a codec of byte frames into one of strings. A byte-order mark inside a frame is payload, and is kept. */
export function text(codec: Codec<Uint8Array, Chunk>, options?: TextOptions): Codec<string>;
export function text(codec: ReadCodec<Uint8Array>, options?: TextOptions): ReadCodec<string>;
export function text(codec: ReadCodec<Uint8Array>, options: TextOptions = {}): Codec<string> {
  checkCodec(codec, 'decoder');
  const charset = charsetOf(checkObject(options));
  return {
    maxBytes: codec.maxBytes,
    decoder() {
      const decodeFrame = codec.decoder();
      return (input) => {
        const start = input.start;
        const frame = decodeFrame(input);
        if (frame === NEED_MORE || frame === SKIP) return frame;
        const decoded = decodeText(charset, frame, 0, frame.length);
        if (decoded === undefined) throw badContent(input, start, INVALID_UTF8);
        return decoded;
      };
    },
    encode(value) {
      const writing = checkCodec(codec as Partial<WriteCodec<Chunk>>, 'encode') as WriteCodec<Chunk>;
      return writing.encode(encodeText(charset, checkString(value)));
    },
  };
}
