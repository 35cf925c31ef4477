import type { Chunk } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { type StuffedFrameOptions, type Stuffing, stuffedFrame } from './stuffed-frame.js';

/** The code of a block of 254 bytes, the only kind that no zero follows. */
const FULL = 0xff;

const COBS: Stuffing = {
  delimiter: 0,
  fault: 'A COBS block runs past the end of its frame',
  widest,
  stuff,
  unstuff,
};

/**
 * Consistent Overhead Byte Stuffing, with a zero after each frame. Each block starts with the distance to the next
 * zero of the payload. Zeros between frames are passed over.
 *
 * ```text
 * 11 22 00 33:  03 11 22  02 33  00
 * ```
 */
export function cobsFrame(options: StuffedFrameOptions = {}): Codec<Uint8Array, Chunk> {
  return stuffedFrame(COBS, options);
}

function widest(size: number): number {
  return size + Math.floor(size / (FULL - 1)) + 1;
}

function stuff(payload: Uint8Array): Uint8Array {
  const frame = new Uint8Array(widest(payload.length) + 1);
  let block = 0;
  let size = 1;
  for (let at = 0; at < payload.length; at++) {
    const byte = payload[at];
    if (byte !== 0) frame[size++] = byte;
    if (byte === 0 || (size - block === FULL && at + 1 < payload.length)) {
      frame[block] = size - block;
      block = size++;
    }
  }
  frame[block] = size - block;
  return frame.subarray(0, size + 1);
}

function unstuff(stuffed: Uint8Array): Uint8Array | undefined {
  const payload = new Uint8Array(stuffed.length - 1);
  let size = 0;
  for (let at = 0; at < stuffed.length; ) {
    const code = stuffed[at];
    const next = at + code;
    if (next > stuffed.length) return undefined;
    for (at++; at < next; at++) payload[size++] = stuffed[at];
    if (code < FULL && next < stuffed.length) size++;
  }
  return size === payload.length ? payload : payload.slice(0, size);
}
