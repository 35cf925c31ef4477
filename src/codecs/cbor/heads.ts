// Each CBOR item starts with a head: three bits of major type, five of information, and up to eight bytes of argument.

import { toBytes } from '../../core/bytes.js';
import type { ByteWriter } from '../shared/byte-writer.js';

export const UNSIGNED = 0;
export const NEGATIVE = 1;
export const BYTES = 2;
export const TEXT = 3;
export const ARRAY = 4;
export const MAP = 5;
export const TAG = 6;
export const SIMPLE = 7;

/** Information from here to {@link EIGHT_BYTES} says that an argument of 1, 2, 4 or 8 bytes follows. */
export const ONE_BYTE = 24;
export const EIGHT_BYTES = 27;
export const INDEFINITE = 31;

export const FALSE = 0xf4;
export const TRUE = 0xf5;
export const NULL = 0xf6;
export const UNDEFINED = 0xf7;
export const FLOAT_16 = 0xf9;
export const FLOAT_32 = 0xfa;
export const FLOAT_64 = 0xfb;
export const BREAK = 0xff;

export const DATE_TEXT_TAG = 0;
export const EPOCH_TAG = 1;
export const BIGNUM_TAG = 2;
export const NEGATIVE_BIGNUM_TAG = 3;
export const SELF_DESCRIBED_TAG = 55_799;

/** Writes the shortest head for a safe integer. */
export function writeHead(out: ByteWriter, major: number, argument: number): void {
  const type = major << 5;
  if (argument < ONE_BYTE) {
    out.byte(type | argument);
  } else if (argument < 2 ** 16) {
    const wide = argument > 0xff;
    out.byte(type | (wide ? ONE_BYTE + 1 : ONE_BYTE));
    if (wide) out.byte(argument >> 8);
    out.byte(argument & 0xff);
  } else {
    const wide = argument >= 2 ** 32;
    out.byte(type | (wide ? EIGHT_BYTES : EIGHT_BYTES - 1));
    if (wide) out.word(Math.floor(argument / 2 ** 32));
    out.word(argument % 2 ** 32);
  }
}

export function writeString(out: ByteWriter, value: string | Uint8Array): void {
  const bytes = toBytes(value);
  writeHead(out, typeof value === 'string' ? TEXT : BYTES, bytes.length);
  out.bytes(bytes);
}
