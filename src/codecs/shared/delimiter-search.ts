import type { Input } from '../../core/codec.js';
import type { TerminatorSearch } from './terminator-search.js';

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
