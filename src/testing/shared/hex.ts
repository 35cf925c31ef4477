import { describe } from '../../core/arguments.js';

/** Bytes from pairs of hex digits, with any white space between the pairs: `hex('00 01 ff')`. */
export function hex(digits: string): Uint8Array {
  if (typeof digits !== 'string') throw new TypeError(`Expected a string of hex digits, not ${describe(digits)}`);
  const bad = digits.split(/\s+/).find((word) => word.length % 2 === 1 || /[^\da-f]/i.test(word));
  if (bad !== undefined) throw new RangeError(`Expected pairs of hex digits, not ${describe(bad)}`);
  return Uint8Array.from(digits.match(/\S\S/g) ?? [], (pair) => Number.parseInt(pair, 16));
}

export function hexPairs(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(' ');
}
