import { WireError } from '../../core/wire-error.js';

const FIRST_SIZE = 64;

/** Collects the bytes of one encoded value, and stops as soon as they pass `maxBytes`. Integers are big-endian. */
export class ByteWriter {
  readonly #maxBytes: number;
  #bytes = new Uint8Array(FIRST_SIZE);
  #size = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** All that has been written. */
  get written(): Uint8Array {
    return this.#bytes.subarray(0, this.#size);
  }

  byte(value: number): void {
    this.#reserve(1);
    this.#bytes[this.#size++] = value;
  }

  /** Four bytes; a negative value is written in two's complement. */
  word(value: number): void {
    this.#reserve(4);
    for (let shift = 24; shift >= 0; shift -= 8) this.#bytes[this.#size++] = value >>> shift;
  }

  bytes(part: Uint8Array): void {
    this.#reserve(part.length);
    this.#bytes.set(part, this.#size);
    this.#size += part.length;
  }

  #reserve(count: number): void {
    const size = this.#size + count;
    if (size > this.#maxBytes) {
      const message = `The value is over the limit of ${this.#maxBytes} bytes; raise maxBytes to allow it`;
      throw new WireError('EMSGSIZE', message);
    }
    if (size <= this.#bytes.length) return;
    const larger = new Uint8Array(Math.max(size, 2 * this.#bytes.length));
    larger.set(this.#bytes);
    this.#bytes = larger;
  }
}
