import type { TextBlock } from './mixed-lines.js';
import { decodeUtf8 } from './platform.js';
import { speedups } from './speedups.js';

export type { TextBlock };

export function decodeBlock(bytes: Uint8Array, start: number, end: number): TextBlock {
  return speedups ? speedups.decodeBlock(bytes, start, end) : decodePortably(bytes, start, end);
}

function decodePortably(bytes: Uint8Array, start: number, end: number): TextBlock {
  const text = decodeUtf8(bytes, start, end);
  const ascii = text?.length === end - start ? text : undefined;
  return { start, end, ascii, mixed: undefined, latin1: ascii };
}

/** The text of `bytes[from, to)`, which the block covers, if it is ASCII and that is cheap to tell. */
export function asciiSlice(block: TextBlock, bytes: Uint8Array, from: number, to: number): string | undefined {
  if (block.ascii === undefined && !block.mixed?.isShortAscii(bytes, from, to)) return undefined;
  return block.latin1?.slice(from - block.start, to - block.start);
}
