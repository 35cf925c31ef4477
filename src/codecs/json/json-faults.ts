// Says why input is no JSON. What the bytes prove is stated, and a cause that they only suggest comes after "if".

import { decodeLatin1 } from '../../core/platform.js';

const MARK_BYTE = 0xfe;

/** For a text that the parser refused with `cause`, or else one that is not UTF-8. */
export function whyNotJson(cause: unknown, where = ''): string {
  return cause instanceof Error
    ? `Invalid JSON: ${JSON.stringify(cause.message).slice(1, -1).replaceAll('\\"', '"')}${where}`
    : `The JSON is not valid UTF-8${where}; if it is in another encoding, put toUtf8({ encoding }) in front`;
}

/** For a byte, at stream position `offset`, that no JSON text can have there. */
export function whyBadByte(byte: number, offset: number): string {
  const printable = byte > 0x20 && byte < 0x7f;
  const shown = printable ? JSON.stringify(String.fromCharCode(byte)) : `byte 0x${byte.toString(16).padStart(2, '0')}`;
  const fault = `Invalid JSON: unexpected ${shown}`;
  if (offset === 0 && byte >= MARK_BYTE) return `${fault}; ${ifUtf16('toUtf8()')}`;
  return offset <= 1 && byte === 0 ? `${fault}; ${ifUtf16(unmarkedCure(offset))}` : fault;
}

/** For a line of NDJSON, at stream position `offset`. It names the kinds of file that are often taken for NDJSON. */
export function whyNoRecord(line: Uint8Array, offset: number, cause: unknown, where: string): string {
  const cure = utf16Cure(line, offset);
  if (cure) return `Invalid JSON${where}; ${ifUtf16(cure)}`;
  const text = decodeLatin1(line, 0, line.length).trim();
  if (text === '[' || text === '{')
    return `A "${text}" stands alone${where}; if the JSON spans several lines, use jsonValues()`;
  if (/[}\]]\r[{[]/.test(text)) return `Invalid JSON${where}; if the records end with CR alone, use jsonValues()`;
  return whyNotJson(cause, where);
}

/** The operator that would convert a line which starts as UTF-16 does: with a mark, or with every second byte NUL. */
export function utf16Cure(line: Uint8Array, offset: number): string | undefined {
  if (offset === 0 && line[0] >= MARK_BYTE && line[1] >= MARK_BYTE && line[0] !== line[1]) return 'toUtf8()';
  const nul = line[0] === 0 ? 0 : 1;
  const alternates = line[nul] === 0 && line[nul + 2] === 0 && line[1 - nul] > 0 && line[3 - nul] > 0;
  return alternates ? unmarkedCure(offset + nul) : undefined;
}

function unmarkedCure(nulOffset: number): string {
  return `toUtf8({ encoding: 'utf-16${nulOffset % 2 === 0 ? 'be' : 'le'}' })`;
}

function ifUtf16(cure: string): string {
  return `if the input is UTF-16, put ${cure} in front`;
}
