import { hexPairs } from '../shared/hex.js';

const ROW = 16;
const HEX_WIDTH = 3 * ROW - 1;
const OFFSET_WIDTH = 8;

/** Offset, hex and text, sixteen bytes a row. `offset` is where the bytes are in their stream. */
export function dumpRows(bytes: Uint8Array, offset = 0): string[] {
  const rows: string[] = [];
  for (let at = 0; at < bytes.length; at += ROW) rows.push(dumpRow(bytes.subarray(at, at + ROW), offset + at));
  return rows;
}

/** The row that holds the first difference, from both sides, with a caret under that byte. */
export function dumpDifference(expected: Uint8Array, actual: Uint8Array): string[] {
  let at = 0;
  while (at < expected.length && expected[at] === actual[at]) at++;
  const column = at % ROW;
  const from = at - column;
  const row = (bytes: Uint8Array): string => dumpRow(bytes.subarray(from, from + ROW), from);
  const carets = `${' '.repeat(3 * column)}^^`.padEnd(HEX_WIDTH + 3 + column);
  return [
    `Byte ${at} is the first that differs (expected ${countBytes(expected.length)}, got ${actual.length}):`,
    `  expected  ${row(expected)}`,
    `  actual    ${row(actual)}`,
    `            ${' '.repeat(OFFSET_WIDTH)}  ${carets}^`,
  ];
}

export function countBytes(count: number): string {
  return count === 1 ? '1 byte' : `${count} bytes`;
}

function dumpRow(bytes: Uint8Array, offset: number): string {
  const text = Array.from(bytes, (byte) => (byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.')).join('');
  return `${offset.toString(16).padStart(OFFSET_WIDTH, '0')}  ${hexPairs(bytes).padEnd(HEX_WIDTH)}  |${text}|`;
}
