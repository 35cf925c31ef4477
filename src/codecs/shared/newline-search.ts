import type { Input } from '../../core/codec.js';
import type { TerminatorSearch } from './terminator-search.js';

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
