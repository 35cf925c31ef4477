/**
 * The bytes from `start` to `end` of the window's memory, decoded once so that frames are slices of the text: a decode
 * for each frame costs three times as much.
 */
export interface TextBlock {
  readonly start: number;
  readonly end: number;
  /** The text, if it is all ASCII. */
  readonly ascii: string | undefined;
  /** Else what cuts lines out of it, where that pays. */
  readonly mixed: MixedLines | undefined;
  /** One character a byte, once that is known. */
  latin1: string | undefined;
}

/** Up to this length, a look at each byte costs less than a native call. */
const SHORT_RANGE = 64;

/**
 * Cuts lines out of a block that is not all ASCII. Its UTF-8 is decoded once, and two cursors walk it in step: one in
 * bytes, one in characters.
 */
export class MixedLines {
  /** The block with one character a byte, in which to find each LF. */
  readonly latin1: string;
  readonly #decode: (from: number, to: number) => string | undefined;
  #text: string | undefined;
  /** -1 until the first line is asked for. */
  #byteCursor = -1;
  #charCursor = 0;

  constructor(latin1: string, decode: (from: number, to: number) => string | undefined) {
    this.latin1 = latin1;
    this.#decode = decode;
  }

  /**
   * The text from byte `from` to the next LF, which is byte `lf`, less `trim` ASCII bytes at the end (the LF counts).
   * Gives `undefined` if the block cannot tell, and the line must be decoded by itself.
   */
  line(from: number, lf: number, trim: number): string | undefined {
    if (from !== this.#byteCursor && !this.#seek(from)) return undefined;
    const text = this.#text;
    if (text === undefined) return undefined;
    const first = this.#charCursor;
    this.#charCursor = text.indexOf('\n', first) + 1;
    this.#byteCursor = lf + 1;
    return text.slice(first, this.#charCursor - trim);
  }

  isShortAscii(bytes: Uint8Array, from: number, to: number): boolean {
    if (to - from > SHORT_RANGE) return false;
    for (let at = from; at < to; at++) if (bytes[at] > 0x7f) return false;
    return true;
  }

  /** Decodes from the first line on, or steps over bytes that another format has read since the last. */
  #seek(to: number): boolean {
    if (this.#byteCursor < 0) {
      this.#text = this.#decode(to, this.latin1.lastIndexOf('\n') + 1);
      this.#byteCursor = to;
    }
    if (this.#text === undefined || to < this.#byteCursor || isContinuation(this.latin1.charCodeAt(to))) return false;
    for (; this.#byteCursor < to; this.#byteCursor++) {
      const byte = this.latin1.charCodeAt(this.#byteCursor);
      if (!isContinuation(byte)) this.#charCursor += byte >= 0xf0 ? 2 : 1;
    }
    return true;
  }
}

function isContinuation(byte: number): boolean {
  return (byte & 0xc0) === 0x80;
}
