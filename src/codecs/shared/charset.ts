import { checkChoice, describe } from '../../core/arguments.js';
import { checkWellFormed } from '../../core/bytes.js';
import { decodeLatin1, decodeUtf8, decodeUtf8Leniently } from '../../core/platform.js';
import { cannotEncode } from './framing.js';

/** How bytes become text. */
export interface TextOptions {
  /** `'utf-8'` (the default), or `'latin1'`: one character a byte. For any other, put `toUtf8` in front. */
  encoding?: 'utf-8' | 'latin1';
  /** What invalid UTF-8 gives: `'error'` (`EBADMSG`, the default), or `'replace'` for U+FFFD. */
  invalid?: 'error' | 'replace';
}

/** A way to read text: UTF-8 strictly or leniently, or Latin-1. */
export type Charset = 'utf-8' | 'lenient' | 'latin1';

export const INVALID_UTF8 = "The text is not valid UTF-8; set encoding, use toUtf8(), or set invalid: 'replace'";

export function charsetOf({ encoding = 'utf-8', invalid = 'error' }: TextOptions): Charset {
  checkChoice('encoding', encoding, ['utf-8', 'latin1']);
  checkChoice('invalid', invalid, ['error', 'replace']);
  if (encoding === 'latin1') return 'latin1';
  return invalid === 'replace' ? 'lenient' : 'utf-8';
}

/** Gives `undefined` for bytes that the charset refuses. */
export function decodeText(charset: Charset, bytes: Uint8Array, from: number, to: number): string | undefined {
  if (charset === 'latin1') return decodeLatin1(bytes, from, to);
  const text = decodeUtf8(bytes, from, to);
  return text === undefined && charset === 'lenient' ? decodeUtf8Leniently(bytes.subarray(from, to)) : text;
}

/** UTF-8 stays a string, which the write queue copies faster than a small array of bytes. */
export function encodeText(charset: Charset, text: string): Uint8Array | string {
  if (charset !== 'latin1') return checkWellFormed(text);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0xff) throw cannotEncode(`Latin-1 cannot carry ${describe(text[index])}; use encoding: 'utf-8'`);
    bytes[index] = code;
  }
  return bytes;
}

export function checkString(value: string): string {
  if (typeof value === 'string') return value;
  throw new TypeError(`Expected a string, not ${describe(value)}`);
}
