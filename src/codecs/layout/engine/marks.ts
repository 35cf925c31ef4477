// Fixed bytes in a declaration: constants, ends, and what stands for null.

import { badArgument } from '../../../core/arguments.js';
import { indexOfByte } from '../../../core/platform.js';
import type { Mark } from '../types.js';
import type { Cursor } from './cursor.js';
import type { Output } from './output.js';

/** A native call costs more than copying this many bytes. */
const SHORT_COPY = 16;

/** Text must be ASCII, as `'\xb5'` could mean one byte or its two of UTF-8. */
export function markOf(name: string, mark: Mark): Uint8Array {
  const isText = typeof mark === 'string';
  const items = isText ? Array.from(mark, (character) => character.charCodeAt(0)) : mark;
  const codes: unknown[] = typeof items === 'number' ? [items] : Array.from(items ?? []);
  const isByte = (code: unknown): boolean => code === ((code as number) & (isText ? 0x7f : 0xff));
  if (codes.length > 0 && codes.every(isByte)) return Uint8Array.from(codes as number[]);
  throw badArgument(name, 'ASCII text, a byte or a list of bytes, and not empty', mark, isText || codes.length > 0);
}

export function showBytes(bytes: Uint8Array): string {
  const shown = Array.from(bytes.subarray(0, 32), (byte) => byte.toString(16).padStart(2, '0')).join(' ');
  return bytes.length > 32 ? `${shown} …` : shown;
}

/** How many bytes of `mark` stand at the start of `bytes[at, end)`. */
export function matching(mark: Uint8Array, bytes: Uint8Array, at: number, end: number): number {
  const most = Math.min(mark.length, end - at);
  let same = 0;
  while (same < most && bytes[at + same] === mark[same]) same++;
  return same;
}

/** Where `mark` first stands whole in `bytes[from, end)`, or -1. */
export function findMark(mark: Uint8Array, bytes: Uint8Array, from: number, end: number): number {
  for (let at = from; ; at++) {
    at = indexOfByte(bytes, mark[0], at, end);
    if (at < 0 || matching(mark, bytes, at, end) === mark.length) return at;
  }
}

/** Reads `mark` if it comes next. Stops the cursor if that cannot be told yet. */
export function skipMark(cursor: Cursor, mark: Uint8Array, path: string): boolean {
  const { at, end } = cursor;
  const same = matching(mark, cursor.bytes, at, end);
  if (same === mark.length) {
    cursor.at = at + same;
    return true;
  }
  if (at + same === end && end !== cursor.regionEnd) cursor.lack(same + 1, path);
  return false;
}

/** Reads `mark`, which must come after `skipped` bytes. It fails at the first wrong byte, and waits in place. */
export function expectMark(cursor: Cursor, skipped: number, mark: Uint8Array, path: string): void {
  const at = cursor.at + skipped;
  const same = matching(mark, cursor.bytes, at, cursor.end);
  if (same === mark.length) cursor.at = at + same;
  else if (at + same >= cursor.end) cursor.lack(skipped + same + 1, path);
  else {
    cursor.at = at + same + 1;
    cursor.fail(path, wrongMark(mark, cursor.bytes, at, cursor.at));
  }
}

function wrongMark(mark: Uint8Array, bytes: Uint8Array, from: number, to: number): () => string {
  return () => `expected ${showBytes(mark)}, not ${showBytes(bytes.subarray(from, to))}`;
}

export function writeBytes(output: Output, bytes: Uint8Array, path: string): void {
  const { length } = bytes;
  const at = output.claim(length, path);
  const { memory } = output;
  if (length > SHORT_COPY) memory.set(bytes, at);
  else for (let index = 0; index < length; index++) memory[at + index] = bytes[index];
}

/** For text that is known to have one byte a character. */
export function writeCharacters(output: Output, text: string, path: string): void {
  const { length } = text;
  const at = output.claim(length, path);
  const { memory } = output;
  for (let index = 0; index < length; index++) memory[at + index] = codeAt(text, index);
}

/** V8 has many kinds of string. Where it has seen more than four, `text.charCodeAt` is a slow look-up each time. */
export function codeAt(text: string, index: number): number {
  return String.prototype.charCodeAt.call(text, index);
}
