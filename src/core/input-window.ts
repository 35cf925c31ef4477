import { NO_BYTES } from './bytes.js';
import { type Input, NEED_MORE } from './codec.js';
import { decodeUtf8, indexOfByte } from './platform.js';
import { asciiSlice, decodeBlock, type TextBlock } from './text-block.js';
import { WireError, type WireErrorCode } from './wire-error.js';

const TEXT_BLOCK_BYTES = 65_536;

/** One unbroken run of unread bytes: all that a decoder sees of the buffer. */
export class InputWindow implements Input {
  bytes: Uint8Array = NO_BYTES;
  start = 0;
  end = 0;
  ended = false;
  dataView: DataView | undefined;
  /** The last hint from {@link need}. */
  wanted = 0;
  /** The stream position of `bytes[0]`. */
  #base = 0;
  // Kept here because the getters of a typed array are slow.
  #memory: ArrayBufferLike = NO_BYTES.buffer;
  #byteOffset = 0;
  #block: TextBlock | undefined;

  get length(): number {
    return this.end - this.start;
  }

  get offset(): number {
    return this.#base + this.start;
  }

  at(index: number): number {
    const at = this.start + index;
    return at < this.end ? this.bytes[at] : -1;
  }

  indexOf(byte: number, from = 0): number {
    const at = indexOfByte(this.bytes, byte, this.start + from, this.end);
    return at < 0 ? -1 : at - this.start;
  }

  view(from: number, to: number): Uint8Array {
    this.#checkRange(from, to);
    return new Uint8Array(this.#memory, this.#byteOffset + this.start + from, to - from);
  }

  text(from: number, to: number): string {
    this.#checkRange(from, to);
    if (to - from < TEXT_BLOCK_BYTES / 2) {
      const ascii = asciiSlice(this.textBlock(from, to), this.bytes, this.start + from, this.start + to);
      if (ascii !== undefined) return ascii;
    }
    const text = decodeUtf8(this.bytes, this.start + from, this.start + to);
    if (text === undefined) throw this.error('EBADMSG', 'The text is not valid UTF-8', to);
    return text;
  }

  consume(count: number): void {
    this.#checkRange(0, count);
    this.start += count;
  }

  need(total: number): typeof NEED_MORE {
    this.wanted = total;
    return NEED_MORE;
  }

  error(code: WireErrorCode, message: string, length = this.length, cause?: unknown): WireError {
    const bytes = this.view(0, Math.min(length, this.length));
    return new WireError(code, message, { offset: this.offset, bytes, cause });
  }

  textBlock(from: number, to: number): TextBlock {
    const block = this.#block;
    const start = this.start + from;
    if (block !== undefined && start >= block.start && this.start + to <= block.end) return block;
    // Twice what is asked for, so that a range which slides forward is not decoded anew at each step.
    this.#block = decodeBlock(
      this.bytes,
      start,
      Math.min(this.end, start + Math.max(TEXT_BLOCK_BYTES, 2 * (to - from))),
    );
    return this.#block;
  }

  /** Moves the window to other memory, in which `bytes[start]` is at stream position `offset`. */
  show(bytes: Uint8Array, start: number, end: number, offset = this.offset): void {
    this.#base = offset - start;
    this.start = start;
    this.end = end;
    this.#block = this.dataView = undefined;
    this.#memory = bytes.buffer;
    this.#byteOffset = bytes.byteOffset;
    this.bytes = bytes;
  }

  /** Memory past the window may hold another stream's bytes, so a faulty decoder must not reach it. */
  #checkRange(from: number, to: number): void {
    if (from >= 0 && from <= to && to <= this.end - this.start) return;
    throw new RangeError(`The decoder asked for bytes ${from} to ${to} of ${this.length}`);
  }
}
