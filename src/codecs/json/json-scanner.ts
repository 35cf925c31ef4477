import type { Input } from '../../core/codec.js';

const QUOTE = 0x22;
const NINE = 0x39;
const BACKSLASH = 0x5c;

const INVALID = 0;
const SPACE = 1;
/** Allowed between brackets, and of no interest there. */
const FILLER = 2;
const NUMERIC = 3;
const STRING = 4;
const OPEN = 5;
const CLOSE = 6;

function classify(): Uint8Array {
  const kinds = new Uint8Array(256);
  const mark = (kind: number, characters: string): void => {
    for (const character of characters) kinds[character.charCodeAt(0)] = kind;
  };
  mark(SPACE, ' \t\r\n');
  mark(FILLER, ',:trufalsn');
  mark(NUMERIC, '0123456789+-.eE');
  mark(STRING, '"');
  mark(OPEN, '[{');
  mark(CLOSE, ']}');
  return kinds;
}

const KINDS = /* @__PURE__ */ classify();
const LITERALS: Record<number, string> = { 116: 'true', 102: 'false', 110: 'null' };

type ScanStop = 'whole' | 'badByte' | 'tooDeep';

export function isJsonSpace(byte: number): boolean {
  return KINDS[byte] === SPACE;
}

/** Steps, four bytes at a time, towards the next quote, backslash or control byte. It stays before `end`. */
function skipPlainText(words: DataView, from: number, end: number): number {
  let at = from;
  for (; at + 4 < end; at += 4) {
    const word = words.getInt32(at, true);
    // A subtraction sets the top bit of an ASCII byte that is too small for it. XOR with 2 puts the quote next to the
    // control bytes. A borrow spoils only the bytes after the first hit.
    const hits = (((word ^ 0x02020202) - 0x21212121) | ((word ^ 0x5c5c5c5c) - 0x01010101)) & ~word & 0x80808080;
    if (hits !== 0) return at + ((31 - Math.clz32(hits & -hits)) >> 3);
  }
  return at;
}

/**
 * Finds where a JSON text ends, without parsing it. It also stops just after a byte that no JSON text can have there,
 * so that bad input fails at once and not when the limit is reached.
 */
export class JsonScanner {
  /** Why the last scan stopped: at the end of a text, at a byte that JSON cannot have, or at too deep a nesting. */
  stop: ScanStop = 'whole';
  readonly #maxDepth: number;
  readonly #endFinishesNumber: boolean;
  #scanned = 0;
  #depth = 0;
  #inString = false;

  constructor(maxDepth: number, endFinishesNumber = true) {
    this.#endFinishesNumber = endFinishesNumber;
    this.#maxDepth = maxDepth;
  }

  /** The length of the text at position 0, or -1 if it does not end in the first `limit` bytes. */
  scan(input: Input, limit: number): number {
    const kind = KINDS[input.at(0)];
    if (kind === OPEN || kind === STRING) return this.#scanNested(input, input.start + limit);
    // The `e` of `error` is no number.
    const startsNumber = kind === NUMERIC && input.at(0) <= NINE;
    return startsNumber ? this.#scanNumber(input, limit) : this.#scanLiteral(input, limit);
  }

  #scanNumber(input: Input, limit: number): number {
    const { bytes, start } = input;
    let at = this.#scanned;
    while (at < limit && KINDS[bytes[start + at]] === NUMERIC) at++;
    this.#scanned = at;
    const whole = this.#scanned < limit || (this.#endFinishesNumber && input.ended && limit === input.length);
    return whole ? this.#finish(this.#scanned, 'whole') : -1;
  }

  #scanLiteral(input: Input, limit: number): number {
    const literal = LITERALS[input.at(0)] ?? '';
    let same = 0;
    while (same < limit && input.at(same) === literal.charCodeAt(same)) same++;
    if (same > 0 && same === literal.length) return this.#finish(same, 'whole');
    return same < limit ? this.#finish(same + 1, 'badByte') : -1;
  }

  #scanNested(input: Input, end: number): number {
    const { bytes, start } = input;
    input.dataView ??= new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const words = input.dataView;
    const kinds = KINDS;
    let at = start + this.#scanned;
    let depth = this.#depth;
    let inString = this.#inString;
    while (at < end) {
      if (inString) {
        at = skipPlainText(words, at, end);
        const byte = bytes[at++];
        // A backslash may step past the end, to resume after the escaped byte.
        if (byte === BACKSLASH) at++;
        else if (byte === QUOTE) inString = false;
        if (byte < 0x20) return this.#finish(at - start, 'badByte');
        if (!inString && depth === 0) return this.#finish(at - start, 'whole');
        continue;
      }
      let kind = kinds[bytes[at++]];
      while (kind !== INVALID && kind < STRING && at < end) kind = kinds[bytes[at++]];
      if (kind === STRING) inString = true;
      else if (kind === INVALID) return this.#finish(at - start, 'badByte');
      else if (kind === CLOSE && --depth === 0) return this.#finish(at - start, 'whole');
      else if (kind === OPEN && ++depth > this.#maxDepth) return this.#finish(at - start, 'tooDeep');
    }
    this.#scanned = at - start;
    this.#depth = depth;
    this.#inString = inString;
    return -1;
  }

  #finish(length: number, stop: ScanStop): number {
    this.#scanned = 0;
    this.#depth = 0;
    this.#inString = false;
    this.stop = stop;
    return length;
  }
}
