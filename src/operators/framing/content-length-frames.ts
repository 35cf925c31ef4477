import type { OperatorFunction } from 'rxjs';
import { type ContentLengthFrameOptions, contentLengthFrame } from '../../codecs/length/content-length-frame.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';

/** Emits the body of each LSP or DAP message. See {@link contentLengthFrame}. */
export function contentLengthFrames(options?: ContentLengthFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decode(contentLengthFrame(options));
}
