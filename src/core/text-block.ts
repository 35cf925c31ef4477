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
