import type { Chunk } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { cannotEncode } from '../shared/framing.js';
import { type StuffedFrameOptions, type Stuffing, stuffedFrame } from './stuffed-frame.js';

const END = 0xc0;
const ESC = 0xdb;
const ESC_END = 0xdc;
const ESC_ESC = 0xdd;

const SLIP: Stuffing = {
  delimiter: END,
  fault: 'A SLIP escape (DB) must be followed by DC or DD',
  widest: (size) => 2 * size,
  stuff,
  unstuff,
};

/**
 * SLIP, of RFC 1055. The encoder writes END before the frame too, which cuts off any noise on the line. Empty frames
 * are passed over, so an empty value is refused.
 *
 * ```text
 * 01 c0 db:  c0  01 db dc db dd  c0
 * ```
 */
export function slipFrame(options: StuffedFrameOptions = {}): Codec<Uint8Array, Chunk> {
  return stuffedFrame(SLIP, options);
}

function stuff(payload: Uint8Array): Uint8Array {
  if (payload.length === 0) throw cannotEncode('SLIP cannot carry an empty frame');
  let size = payload.length + 2;
  for (const byte of payload) if (byte === END || byte === ESC) size++;
  const frame = new Uint8Array(size);
  let at = 0;
  frame[at++] = END;
  for (const byte of payload) {
    if (byte === END || byte === ESC) frame[at++] = ESC;
    frame[at++] = byte === END ? ESC_END : byte === ESC ? ESC_ESC : byte;
  }
  frame[at] = END;
  return frame;
}

function unstuff(stuffed: Uint8Array): Uint8Array | undefined {
  const payload = new Uint8Array(stuffed.length);
  let size = 0;
  for (let at = 0; at < stuffed.length; at++) {
    let byte = stuffed[at];
    if (byte === ESC) {
      const escaped = stuffed[++at];
      if (escaped !== ESC_END && escaped !== ESC_ESC) return undefined;
      byte = escaped === ESC_END ? END : ESC;
    }
    payload[size++] = byte;
  }
  return size === payload.length ? payload : payload.slice(0, size);
}
