import { type Chunk, findLoneSurrogate, loneSurrogateError, viewBytes } from './bytes.js';
import { encodeUtf8 } from './platform.js';

/** Turns successive chunks into bytes, joining a surrogate pair that a cut between two strings has split. */
export class ChunkStream {
  #firstHalf = '';
  readonly #accept: (bytes: Uint8Array) => void;

  constructor(accept: (bytes: Uint8Array) => void) {
    this.#accept = accept;
  }

  /** Passes on all that is good before it throws, so that the place of a cut does not matter. */
  push(chunk: Chunk): void {
    if (typeof chunk !== 'string') {
      const bytes = viewBytes(chunk);
      if (bytes.length > 0) this.end();
      this.#accept(bytes);
      return;
    }
    const text = this.#firstHalf + chunk;
    const lone = findLoneSurrogate(text);
    this.#firstHalf = lone < 0 ? '' : text.slice(lone);
    this.#accept(encodeUtf8(lone < 0 ? text : text.slice(0, lone)));
    if (this.#firstHalf.length > 1 || this.#firstHalf >= '\uDC00') throw loneSurrogateError();
  }

  /** Throws if half a character is left over. */
  end(): void {
    if (this.#firstHalf) throw loneSurrogateError();
  }
}
