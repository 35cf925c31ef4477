// Frames that end with a terminator: the search contract, and the limit and end-of-input rules that they share.

import { checkChoice } from '../../core/arguments.js';
import type { Input } from '../../core/codec.js';
import { frameTooLarge } from './frame-rules.js';

/** The option of formats that end each frame with a terminator. */
export interface TailOptions {
  /** What to do with an unterminated last frame: `'error'` (`EPIPE`, the default), `'emit'` or `'drop'`. */
  tail?: 'error' | 'emit' | 'drop';
}

export type Tail = NonNullable<TailOptions['tail']>;

export function tailOf({ tail = 'error' }: TailOptions): Tail {
  return checkChoice('tail', tail, ['error', 'emit', 'drop']);
}

/** A resumable search for the end of one frame after another. */
export interface TerminatorSearch {
  /** Where the terminator starts, or -1. A hit readies the search for the next frame. */
  find(input: Input): number;
  /** After a hit: where the terminator ends. */
  total: number;
  /** After a miss: no terminator can start before this. */
  cleared: number;
}

/**
 * The size of the next payload, or -1 if it is not whole. The frame spans `search.total` bytes, which equals the size
 * only for an unterminated last frame.
 */
export function findPayload(input: Input, search: TerminatorSearch, maxBytes: number, tail: Tail): number {
  let size = search.find(input);
  if (size < 0 && input.ended) {
    if (tail === 'error' || input.length === 0) return -1;
    size = search.total = input.length;
    search.cleared = 0;
  }
  if ((size < 0 ? search.cleared : size) > maxBytes) throw frameTooLarge(input, maxBytes, maxBytes + 1);
  return size;
}
