import { NO_BYTES } from '../core/bytes.js';

const MIN_BYTES = 512;

/** Gathers small writes into one run of bytes, so that a burst costs one system call. */
export class Slab {
  size = 0;
  #bytes = NO_BYTES;
  /** The size of the last run, as a guess at the next. */
  #expected = 0;

  add(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.#bytes.set(bytes, this.size);
    this.size += bytes.length;
  }

  /** Adds nothing and returns false unless `text` is ASCII. For short strings this beats any native encoder. */
  addAscii(text: string): boolean {
    this.#reserve(text.length);
    const bytes = this.#bytes;
    const size = this.size;
    let seen = 0;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      seen |= code;
      bytes[size + index] = code;
    }
    if (seen >= 0x80) return false;
    this.size += text.length;
    return true;
  }

  /** Gives the run away for good, as the transport may keep it. A short one must not pin a large slab. */
  take(): Uint8Array {
    const sparse = this.size * 4 < this.#bytes.length;
    const run = sparse ? this.#bytes.slice(0, this.size) : this.#bytes.subarray(0, this.size);
    this.#expected = this.size;
    this.#bytes = NO_BYTES;
    this.size = 0;
    return run;
  }

  #reserve(count: number): void {
    if (this.size + count <= this.#bytes.length) return;
    const grown = new Uint8Array(Math.max(2 * (this.size + count), this.#expected, MIN_BYTES));
    grown.set(this.#bytes);
    this.#bytes = grown;
  }
}
