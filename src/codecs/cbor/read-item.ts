// cbor-x decodes a private, rewritten copy of the item, never the input. Its tags compile code, build records and
// expand packed values, and any module may register more, so the copy holds no tag. Nor does it hold what cbor-x
// refuses (strings in pieces, byte-string keys) or alters (`__proto__`, a leading U+FEFF, keys that are no strings).

import { Decoder } from 'cbor-x';
import type { Input } from '../../core/codec.js';
import { decodeLatin1, decodeUtf8 } from '../../core/platform.js';
import { ByteWriter } from '../shared/byte-writer.js';
import { isDelicateKey } from '../shared/nested-values.js';
import * as heads from './heads.js';
import { StandIns } from './stand-ins.js';
import { CborWalker } from './walker.js';

const BYTE_ORDER_MARK = '\ufeff';
const DATE_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[+-]\d\d:\d\d)$/;
const HEX_DIGITS = '0123456789abcdef';

let peer: Decoder | undefined;

/** cbor-x writes to the array that it is given, and returns views of it. */
function decodeWithPeer(ownBytes: Uint8Array): unknown {
  // Not a literal argument, as the types of cbor-x leave out int64AsNumber.
  const options = { useRecords: false, mapsAsObjects: true, int64AsNumber: true };
  peer ??= new Decoder(options);
  return peer.decode(ownBytes);
}

/** The value of the whole, well-formed item at the start of `input`. Throws if its content is refused. */
export function readItem(input: Input): unknown {
  return new ItemReader(input).read();
}

class ItemReader {
  readonly #input: Input;
  readonly #walker = new CborWalker(Infinity, Infinity);
  readonly #copy = new ByteWriter(Infinity);
  readonly #standIns = new StandIns();
  /** The input before this position has been copied or replaced. */
  #copied = 0;

  constructor(input: Input) {
    this.#input = input;
  }

  read(): unknown {
    const walker = this.#walker;
    while (!walker.done) {
      walker.step(this.#input);
      this.#vet();
    }
    this.#copyUpTo(walker.end);
    return this.#standIns.restore(decodeWithPeer(this.#copy.written));
  }

  /** Lets the last head pass into the copy, or replaces its item. */
  #vet(): void {
    const { initial, major, argument, start, isKey } = this.#walker;
    if (major === heads.ARRAY || major === heads.MAP || initial === heads.BREAK) {
      if (isKey) throw new SyntaxError('A CBOR map has an array or a map as a key, which is not supported');
    } else if (major === heads.TAG) {
      if (argument === heads.SELF_DESCRIBED_TAG) this.#replace(start, undefined);
      else this.#replace(start, this.#standIns.add(this.#tagged(argument)));
    } else if (major === heads.TEXT || (major === heads.BYTES && isKey)) {
      const text = major === heads.TEXT ? this.#text() : latin1(this.#bytes());
      const delicate = StandIns.resembles(text) || text.startsWith(BYTE_ORDER_MARK) || (isKey && isDelicateKey(text));
      if (delicate) this.#replace(start, this.#standIns.add(text));
      else if (major === heads.BYTES || argument === Infinity) this.#replace(start, text);
    } else if (major === heads.BYTES) {
      if (argument === Infinity) this.#replace(start, this.#bytes());
    } else if (major === heads.SIMPLE && !isKnownSimple(initial)) {
      throw new SyntaxError(`The CBOR simple value ${argument} is not supported`);
    } else if (isKey || (major !== heads.SIMPLE && argument >= Number.MAX_SAFE_INTEGER)) {
      this.#replace(start, this.#standIns.add(this.#scalar()));
    }
  }

  /** Puts a string, or nothing, in the place of all from `start` to the end of the last step. */
  #replace(start: number, replacement: string | Uint8Array | undefined): void {
    this.#copyUpTo(start);
    if (replacement !== undefined) heads.writeString(this.#copy, replacement);
    this.#copied = this.#walker.end;
  }

  #copyUpTo(end: number): void {
    if (end > this.#copied) this.#copy.bytes(this.#input.view(this.#copied, end));
  }

  /** Visits the body of the string at the last head, or that of each of its pieces. */
  #eachPiece(visit: (from: number, to: number) => void): void {
    const walker = this.#walker;
    if (walker.argument !== Infinity) visit(walker.body, walker.end);
    else while (walker.step(this.#input) && walker.initial !== heads.BREAK) visit(walker.body, walker.end);
  }

  #bytes(): Uint8Array {
    const whole = new ByteWriter(Infinity);
    this.#eachPiece((from, to) => whole.bytes(this.#input.view(from, to)));
    return whole.written;
  }

  /** Each piece must be valid by itself. */
  #text(): string {
    const { bytes, start } = this.#input;
    let whole = '';
    this.#eachPiece((from, to) => {
      const piece = decodeUtf8(bytes, start + from, start + to);
      if (piece === undefined) throw new SyntaxError('A CBOR text string is not valid UTF-8');
      whole += piece;
    });
    return whole;
  }

  /** The number or simple value at the last head. An integer is a bigint only if a number cannot hold it. */
  #scalar(): unknown {
    const { major, argument, start, body } = this.#walker;
    if (major === heads.SIMPLE) return decodeWithPeer(this.#input.view(start, body).slice());
    const value = major === heads.UNSIGNED ? argument : -1 - argument;
    return Number.isSafeInteger(value) ? value : bignum(this.#input.view(start + 1, body), major === heads.NEGATIVE);
  }

  #tagged(tag: number): Date | bigint {
    if (tag > heads.NEGATIVE_BIGNUM_TAG) throw new SyntaxError(`The CBOR tag ${tag} is not supported`);
    this.#walker.step(this.#input);
    const { major, initial } = this.#walker;
    let time = Number.NaN;
    if (tag >= heads.BIGNUM_TAG) {
      if (major === heads.BYTES) return bignum(this.#bytes(), tag === heads.NEGATIVE_BIGNUM_TAG);
    } else if (tag === heads.DATE_TEXT_TAG) {
      const text = major === heads.TEXT ? this.#text() : '';
      if (DATE_TIME.test(text)) time = Date.parse(text);
    } else if (major <= heads.NEGATIVE || initial >= heads.FLOAT_16) {
      time = Math.round(Number(this.#scalar()) * 1000);
    }
    const date = new Date(time);
    if (!Number.isNaN(date.getTime())) return date;
    throw new SyntaxError(`The CBOR tag ${tag} holds no valid ${tag >= heads.BIGNUM_TAG ? 'bignum' : 'date'}`);
  }
}

function isKnownSimple(initial: number): boolean {
  return (initial >= heads.FALSE && initial <= heads.UNDEFINED) || initial >= heads.FLOAT_16;
}

function latin1(bytes: Uint8Array): string {
  return decodeLatin1(bytes, 0, bytes.length);
}

/** By way of hexadecimal, which takes linear time where shifting in each byte would not. */
function bignum(bytes: Uint8Array, negative: boolean): bigint {
  const digits = new Uint8Array(2 * bytes.length);
  for (let index = 0; index < bytes.length; index++) {
    digits[2 * index] = HEX_DIGITS.charCodeAt(bytes[index] >> 4);
    digits[2 * index + 1] = HEX_DIGITS.charCodeAt(bytes[index] & 15);
  }
  const magnitude = BigInt(`0x0${latin1(digits)}`);
  return negative ? -1n - magnitude : magnitude;
}
