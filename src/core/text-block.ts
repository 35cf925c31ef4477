import { decodeAscii, decodeLatin1, decodeUtf8 } from './platform.js';

const LF = 0x0a;

/**
 * A stretch of the stream, decoded once so that frames are slices of it: a decode for each frame costs three times as
 * much. Positions count in bytes from the block's start.
 */
export class TextBlock {
  /** Where the block starts in the stream. */
  readonly offset: number;
  readonly size: number;
  /** The whole text, if it is all ASCII. */
  readonly ascii: string | undefined;
  readonly #bytes: Uint8Array;
  readonly #start: number;
  #latin1: string | undefined;

  // The UTF-8 text of the whole lines from `#linesFrom` on, and a byte position with its index in that text.
  #lines: string | undefined;
  #linesFrom = -1;
  #byteCursor = 0;
  #charCursor = 0;

  constructor(offset: number, bytes: Uint8Array, start: number, end: number) {
    this.offset = offset;
    this.size = end - start;
    this.#bytes = bytes;
    this.#start = start;
    this.ascii = decodeAscii(bytes, start, end);
    this.#latin1 = this.ascii;
  }

  /** One character a byte. */
  get latin1(): string {
    this.#latin1 ??= decodeLatin1(this.#bytes, this.#start, this.#start + this.size);
    return this.#latin1;
  }

  /**
   * The UTF-8 text from `from` to the next LF, which is at `lf`, less `trim` ASCII bytes at the end (the LF counts).
   * Gives `undefined` if the block cannot tell, and the line must be decoded by itself.
   */
  line(from: number, lf: number, trim: number): string | undefined {
    if (this.ascii !== undefined) return this.ascii.slice(from, lf + 1 - trim);
    if (this.#linesFrom < 0) this.#decodeLines(from);
    const lines = this.#lines;
    if (lines === undefined || (from !== this.#byteCursor && !this.#seek(from))) return undefined;
    const first = this.#charCursor;
    this.#charCursor = lines.indexOf('\n', first) + 1;
    this.#byteCursor = lf + 1;
    return lines.slice(first, this.#charCursor - trim);
  }

  #decodeLines(from: number): void {
    const end = this.#bytes.lastIndexOf(LF, this.#start + this.size - 1) + 1;
    this.#lines = decodeUtf8(this.#bytes, this.#start + from, end);
    this.#linesFrom = from;
    this.#byteCursor = from;
  }

  /** Steps over bytes that another format has read. */
  #seek(to: number): boolean {
    if (to < this.#byteCursor || isContinuation(this.#bytes[this.#start + to])) return false;
    for (; this.#byteCursor < to; this.#byteCursor++) {
      const byte = this.#bytes[this.#start + this.#byteCursor];
      if (!isContinuation(byte)) this.#charCursor += byte >= 0xf0 ? 2 : 1;
    }
    return true;
  }
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
