// Any codec as a field of a layout.

import { toBytes } from '../../../core/bytes.js';
import { checkCodec, type Decoder, NEED_MORE, type ReadCodec, SKIP, type WriteCodec } from '../../../core/codec.js';
import type { InputWindow } from '../../../core/input-window.js';
import { WireError } from '../../../core/wire-error.js';
import { type Node, VARIES } from './compiler.js';
import { type Cursor, NO_REGION } from './cursor.js';
import { reasonOf } from './errors.js';
import { writeBytes } from './marks.js';

export interface CodecNode extends Node {
  readonly kind: 'codec';
  readonly codec: ReadCodec<unknown> & Partial<WriteCodec<unknown>>;
}

export function codecNode(codec: CodecNode['codec']): CodecNode {
  return {
    kind: 'codec',
    asPart: 'spread',
    codec,
    compile(compiler) {
      compiler.checkAligned('a codec must start');
      compiler.advance(VARIES);
      const { path } = compiler;
      return {
        read(cursor) {
          try {
            return readWith(cursor.resuming ? cursor.restore() : codec.decoder(), cursor, path);
          } catch (error) {
            if (!(error instanceof WireError)) return cursor.failWith(error);
            // The input goes on, even if the codec was told otherwise.
            const code = error.code === 'EPIPE' && cursor.regionEnd !== NO_REGION ? 'EBADMSG' : error.code;
            return cursor.fail(path, reasonOf(error), code, error);
          }
        },
        write(output, value) {
          let frame: Uint8Array;
          try {
            frame = toBytes((checkCodec(codec, 'encode') as WriteCodec<unknown>).encode(value));
          } catch (error) {
            throw error instanceof WireError ? output.refusal(path, reasonOf(error), error.code, error) : error;
          }
          writeBytes(output, frame, path);
        },
      };
    },
  };
}

/** Narrows the input to what the field may see. */
function readWith(decode: Decoder<unknown>, cursor: Cursor, path: string): unknown {
  const window = cursor.input as InputWindow;
  const { start, end, ended } = window;
  window.end = cursor.end;
  window.ended = cursor.end === cursor.regionEnd || (ended && cursor.end === end);
  try {
    for (;;) {
      window.start = cursor.at;
      window.wanted = 0;
      const value = decode(window);
      if (value === NEED_MORE || value === SKIP) {
        if ((value === SKIP) !== window.start > cursor.at) {
          throw new RangeError('The decoder of a field must consume bytes with SKIP, and none with NEED_MORE');
        }
      }
      cursor.at = window.start;
      if (value === NEED_MORE) break;
      if (value !== SKIP) return value;
    }
    cursor.lack(Math.max(window.wanted, window.length + 1), path);
    return cursor.save(decode);
  } finally {
    window.start = start;
    window.end = end;
    window.ended = ended;
    window.wanted = 0;
  }
}
