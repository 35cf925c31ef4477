// Frames that end with a terminator: the search contract, and the limit and end-of-input rules that they share.

import { checkChoice, checkHook } from '../../core/arguments.js';
import type { Input } from '../../core/codec.js';
import { discardable, type PassOver } from '../../core/losses.js';
import { type FrameOptions, frameTooLarge, maxBytesOf, type OversizedOptions } from './framing.js';

/** The option of formats that end each frame with a terminator. */
export interface TailOptions {
  /** What to do with an unterminated last frame: `'error'` (`EPIPE`, the default), `'emit'` or `'drop'`. */
  tail?: 'error' | 'emit' | 'drop';
}

export type Tail = NonNullable<TailOptions['tail']>;

export function tailOf({ tail = 'error' }: TailOptions): Tail {
  return checkChoice('tail', tail, ['error', 'emit', 'drop']);
}

/** The options of formats that can go on at the next terminator. */
export interface TerminatedOptions extends TailOptions, OversizedOptions {}

export interface Termination extends OversizedOptions {
  readonly maxBytes: number;
  readonly tail: Tail;
}

export function terminationOf(options: FrameOptions & TerminatedOptions): Termination {
  return {
    maxBytes: maxBytesOf(options),
    tail: tailOf(options),
    onOversized: checkHook('onOversized', options.onOversized),
  };
}

/** Bytes kept before the start of a search, so that `^`, `\b` and a look-behind do not mistake it for the frame's. */
export const CONTEXT = 64;

/** A resumable search for the end of one frame after another. */
export interface TerminatorSearch {
  /** Where the terminator starts, or -1. A hit readies the search for the next frame. */
  find(input: Input): number;
  /** After a hit: where the terminator ends. */
  total: number;
  /** After a miss: no terminator can start before this. It is all that a search remembers. */
  cleared: number;
}

/**
 * The size of the next payload, or -1 if it is not whole. The frame spans `search.total` bytes, which equals the size
 * only for an unterminated last frame.
 */
export function findPayload(
  input: Input,
  search: TerminatorSearch,
  { maxBytes, tail, onOversized }: Termination,
): number {
  let size = search.find(input);
  if (size < 0 && input.ended) {
    if (tail === 'error' || input.length === 0) return -1;
    size = search.total = input.length;
    search.cleared = 0;
  }
  if ((size < 0 ? search.cleared : size) <= maxBytes) return size;
  search.cleared = 0;
  throw discardable(
    frameTooLarge(input, maxBytes, maxBytes + 1),
    onOversized,
    passTerminator(search),
    tail !== 'error',
  );
}

/** Consumes up to and including the next terminator. Between its calls, `search` is ready for a new frame. */
export function passTerminator(search: TerminatorSearch): PassOver {
  let cleared = 0;
  return (input) => {
    search.cleared = cleared;
    const found = search.find(input) >= 0;
    cleared = Math.min(search.cleared, CONTEXT);
    input.start += found ? search.total : search.cleared - cleared;
    search.cleared = 0;
    return found;
  };
}

export const LF = 0x0a;
export const CR = 0x0d;

/** Finds an LF, with the CR before it if there is one. */
export class NewlineSearch implements TerminatorSearch {
  total = 0;
  cleared = 0;

  find(input: Input): number {
    const lf = input.indexOf(LF, this.cleared);
    const end = lf < 0 ? input.length : lf;
    const size = end > 0 && input.at(end - 1) === CR ? end - 1 : end;
    this.total = lf + 1;
    this.cleared = lf < 0 ? size : 0;
    return lf < 0 ? -1 : size;
  }
}

/** Finds the delimiter that starts first; of those that start together, the longest. */
export class DelimiterSearch implements TerminatorSearch {
  total = 0;
  cleared = 0;
  readonly #longestFirst: readonly Uint8Array[];
  /** The byte that all delimiters start with, or -1. */
  readonly #lead: number;

  constructor(longestFirst: readonly Uint8Array[]) {
    this.#longestFirst = longestFirst;
    const lead = longestFirst[0][0];
    this.#lead = longestFirst.every((delimiter) => delimiter[0] === lead) ? lead : -1;
  }

  find(input: Input): number {
    const { bytes, start, length } = input;
    for (let at = this.cleared; at < length; at++) {
      if (this.#lead >= 0) at = input.indexOf(this.#lead, at);
      if (at < 0) break;
      for (const delimiter of this.#longestFirst) {
        const visible = Math.min(delimiter.length, length - at);
        let same = 0;
        while (same < visible && bytes[start + at + same] === delimiter[same]) same++;
        if (same === delimiter.length) {
          this.cleared = 0;
          this.total = at + same;
          return at;
        }
        if (same === visible && !input.ended) {
          this.cleared = at;
          return -1;
        }
      }
    }
    this.cleared = length;
    return -1;
  }
}
