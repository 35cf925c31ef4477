import type { MixedLines } from './mixed-lines.js';
import { decodeUtf8 } from './platform.js';
import { speedups } from './speedups.js';

/**
 * The bytes from `start` to `end` of the window's memory, decoded once so that frames are slices of the text: a decode
 * for each frame costs three times as much.
 */
export interface TextBlock {
  readonly start: number;
  readonly end: number;
  /** The text, if it is all ASCII. */
  readonly ascii: string | undefined;
  /** Else what cuts lines out of it, where that pays. */
  readonly mixed: MixedLines | undefined;
  /** One character a byte, once that is known. */
  latin1: string | undefined;
}

export function decodeBlock(bytes: Uint8Array, start: number, end: number): TextBlock {
  const decoded = speedups ? speedups.decodeBlock(bytes, start, end) : decodeUtf8(bytes, start, end);
  const ascii = typeof decoded === 'string' && decoded.length === end - start ? decoded : undefined;
  const mixed = typeof decoded === 'object' ? decoded : undefined;
  return { start, end, ascii, mixed, latin1: ascii ?? mixed?.latin1 };
}

/** Up to this length, a look at each byte costs less than a native call. */
const SHORT_RANGE = 64;

/** The text of `bytes[from, to)`, which the block covers, if it is ASCII and that is cheap to tell. */
export function asciiSlice(block: TextBlock, bytes: Uint8Array, from: number, to: number): string | undefined {
  if (block.ascii === undefined) {
    if (block.latin1 === undefined || to - from > SHORT_RANGE) return undefined;
    for (let at = from; at < to; at++) if (bytes[at] > 0x7f) return undefined;
  }
  return block.latin1?.slice(from - block.start, to - block.start);
}
