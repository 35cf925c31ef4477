import { NO_BYTES } from '../../core/bytes.js';
import { encodeForTransport } from '../../core/platform.js';

const MIN_BYTES = 512;

/**
 * Gathers small writes into one run of bytes, so that a burst costs one system call. Strings are joined and encoded
 * together, which is several times cheaper than one by one; until then only bounds on their size are known.
 */
export class Slab {
  #bytes = NO_BYTES;
  #size = 0;
  /** What follows the bytes. */
  #text = '';
  /** The size of the last run, as a guess at the next. */
  #expected = 0;

  get atLeast(): number {
    return this.#size + this.#text.length;
  }

  get atMost(): number {
    return this.#size + 3 * this.#text.length;
  }

  get size(): number {
    if (this.#text.length > 0) this.#append(this.#takeText());
    return this.#size;
  }

  add(bytes: Uint8Array): void {
    if (this.#text.length > 0) this.#append(this.#takeText());
    this.#append(bytes);
  }

  addText(text: string): void {
    this.#text += text;
  }

  /** Gives the run away for good, as the transport may keep it. A short one must not pin a large slab. */
  take(): Uint8Array {
    if (this.#size === 0) return this.#takeText();
    const { size } = this;
    const run = size * 4 < this.#bytes.length ? this.#bytes.slice(0, size) : this.#bytes.subarray(0, size);
    this.#expected = size;
    this.#bytes = NO_BYTES;
    this.#size = 0;
    return run;
  }

  #takeText(): Uint8Array {
    const text = this.#text;
    this.#text = '';
    return encodeForTransport(text);
  }

  #append(bytes: Uint8Array): void {
    const size = this.#size + bytes.length;
    if (size > this.#bytes.length) {
      const grown = new Uint8Array(size <= this.#expected ? this.#expected : Math.max(2 * size, MIN_BYTES));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    this.#bytes.set(bytes, this.#size);
    this.#size = size;
  }
}
