import { badArgument, checkLimit } from '../../core/arguments.js';
import type { Input } from '../../core/codec.js';
import { decodeLatin1 } from '../../core/platform.js';
import { CONTEXT, type TerminatorSearch } from './terminators.js';

/** The option of codecs that take a regular expression. */
export interface LookBackOptions {
  /**
   * A regex cannot be resumed, so after a cut the search starts again this many bytes before the new input. Make it
   * at least as long as the longest match. Default 1 KiB.
   */
  lookBack?: number;
}

/** How far past the limit a search looks, which lets the discard of a line take long steps. */
const STRIDE = 4096;

/** A regular expression over the input's bytes, read as Latin-1. */
export class Pattern {
  readonly lookBack: number;
  /** After a hit: where the match ends. */
  end = 0;
  readonly #regex: RegExp;

  constructor(name: string, regex: RegExp, { lookBack = 1024 }: LookBackOptions) {
    if (typeof regex?.source !== 'string') throw badArgument(name, 'a RegExp', regex);
    this.lookBack = checkLimit('lookBack', lookBack);
    this.#regex = new RegExp(regex.source, `${regex.flags.replace(/[gy]/g, '')}g`);
  }

  /** Where the first match in `[from, to)` starts, or -1. There was none in the first `searched` bytes. */
  search(input: Input, from: number, to: number, searched: number): number {
    const resumeAt = Math.max(from, searched - this.lookBack);
    const textAt = Math.max(from, resumeAt - CONTEXT);
    const block = input.textBlock(textAt, to);
    const shift = input.start - block.start;
    block.latin1 ??= decodeLatin1(input.bytes, block.start, block.end);
    this.#regex.lastIndex = resumeAt - textAt;
    const match = this.#regex.exec(block.latin1.slice(shift + textAt, shift + to));
    if (match === null) return -1;
    this.end = textAt + this.#regex.lastIndex;
    return textAt + match.index;
  }
}

/** Finds a terminator that is given as a pattern. */
export class PatternSearch implements TerminatorSearch {
  total = 0;
  cleared = 0;
  readonly #pattern: Pattern;
  readonly #reach: number;

  constructor(pattern: Pattern, maxBytes: number) {
    this.#pattern = pattern;
    this.#reach = maxBytes + pattern.lookBack + STRIDE;
  }

  find(input: Input): number {
    const to = Math.min(input.length, this.#reach);
    const pattern = this.#pattern;
    const at = pattern.search(input, 0, to, this.cleared && this.cleared + pattern.lookBack);
    this.total = pattern.end;
    this.cleared = at < 0 ? Math.max(this.cleared, to - pattern.lookBack) : 0;
    return at;
  }
}
