import { checkObject } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { type Codec, checkCodec, type ReadCodec, type WriteCodec } from '../../core/codec.js';
import { charsetOf, checkString, decodeText, encodeText, INVALID_UTF8, type TextOptions } from '../shared/charset.js';
import { badContent, type Framing } from '../shared/framing.js';
import { mapFrames } from './map-codec.js';

/** Makes a codec of byte frames into one of strings. A byte-order mark inside a frame is payload, and is kept. */
export function text(codec: Codec<Uint8Array, Chunk>, options?: TextOptions): Codec<string>;
export function text(codec: ReadCodec<Uint8Array>, options?: TextOptions): ReadCodec<string>;
export function text(codec: ReadCodec<Uint8Array> & Framing, options: TextOptions = {}): Codec<string> & Framing {
  checkCodec(codec, 'decoder');
  const charset = charsetOf(checkObject(options));
  return {
    maxBytes: codec.maxBytes,
    startsAnywhere: codec.startsAnywhere,
    decoder: () =>
      mapFrames(codec, (frame, input, start) => {
        const decoded = decodeText(charset, frame, 0, frame.length);
        if (decoded === undefined) throw badContent(input, start, INVALID_UTF8);
        return decoded;
      }),
    encode(value) {
      const writing = checkCodec(codec as Partial<WriteCodec<Chunk>>, 'encode') as WriteCodec<Chunk>;
      return writing.encode(encodeText(charset, checkString(value)));
    },
  };
}
