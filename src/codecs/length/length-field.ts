import { WireError } from '../../core/wire-error.js';

/** How a length is written. */
export interface LengthField {
  /** In bytes; 0 for groups of seven bits, where a set top bit means that another group follows. */
  readonly width: number;
  readonly littleEndian: boolean;
  readonly signed: boolean;
}

/** The bytes of the field for `value`. */
export function writeLength({ width, littleEndian, signed }: LengthField, value: number): number[] {
  const base = width > 0 ? 256 : 128;
  const digits: number[] = [];
  for (let rest = value; rest > 0 || digits.length < (width || 1); rest = Math.floor(rest / base)) {
    digits.push(rest % base);
  }
  if (width > 0 && (digits.length > width || (signed && digits[width - 1] >= 0x80))) {
    throw new WireError('EMSGSIZE', `The length ${value} does not fit a prefix of ${8 * width} bits; use a wider one`);
  }
  if (!littleEndian) digits.reverse();
  if (width === 0) for (let index = 0; index < digits.length - 1; index++) digits[index] |= 0x80;
  return digits;
}
