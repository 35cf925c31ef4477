import { WireError } from '../../core/wire-error.js';

const FIRST_SIZE = 64;

/** Collects the bytes of one encoded value, and stops as soon as they pass `maxBytes`. Integers are big-endian. */
export class ByteWriter {
  /** The value so far is `memory[start, end)`. */
  memory = new Uint8Array(FIRST_SIZE);
  start = 0;
  end = 0;
  protected maxBytes: number;

  constructor(maxBytes: number) {
    this.maxBytes = maxBytes;
  }

  get size(): number {
    return this.end - this.start;
  }

  /** All that has been written. */
  get written(): Uint8Array {
    return this.memory.subarray(this.start, this.end);
  }

  byte(value: number): void {
    this.#reserve(1);
    this.memory[this.end++] = value;
  }

  /** Four bytes; a negative value is written in two's complement. */
  word(value: number): void {
    this.#reserve(4);
    for (let shift = 24; shift >= 0; shift -= 8) this.memory[this.end++] = value >>> shift;
  }

  bytes(part: Uint8Array): void {
    this.#reserve(part.length);
    this.memory.set(part, this.end);
    this.end += part.length;
  }

  /** Moves the value to new memory, with room for at least `count` more bytes. */
  protected grow(count: number): void {
    const { written, size } = this;
    this.memory = new Uint8Array(size + Math.max(count, size));
    this.memory.set(written);
    this.start = 0;
    this.end = size;
  }

  #reserve(count: number): void {
    if (this.size + count > this.maxBytes) {
      const message = `The value is over the limit of ${this.maxBytes} bytes; raise maxBytes to allow it`;
      throw new WireError('EMSGSIZE', message);
    }
    if (this.end + count > this.memory.length) this.grow(count);
  }
}
