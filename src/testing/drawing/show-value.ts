import { typeName } from '../../codecs/shared/nested-values.js';
import { toBytes } from '../../core/bytes.js';
import { decodeUtf8 } from '../../core/platform.js';
import { hexPairs } from '../shared/hex.js';

const MOST_UNITS = 60;
const MOST_ITEMS = 8;
const MOST_DEPTH = 3;
const INVISIBLE = /[\p{C}\p{Zl}\p{Zp}]/gu;
const ESCAPES: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

/** A string as source code, with nothing in it that a terminal would hide or obey. */
export function quote(text: string): string {
  const spell = (character: string): string => ESCAPES[character] ?? `\\u{${character.codePointAt(0)?.toString(16)}}`;
  return `'${text.replace(/['\\]/g, '\\$&').replace(INVISIBLE, spell)}'`;
}

/** Bytes as source code: a string if they are readable text, and a call of `hex` otherwise. */
export function bytesLiteral(bytes: Uint8Array): string {
  const text = decodeUtf8(bytes, 0, bytes.length);
  const readable = text !== undefined && text.replace(/[\n\r\t]/g, '').search(INVISIBLE) < 0;
  return readable ? quote(text) : `hex('${hexPairs(bytes)}')`;
}

/** The start of some bytes, as {@link bytesLiteral} writes them. */
export function showChunk(bytes: Uint8Array): string {
  return bytesLiteral(bytes.subarray(0, MOST_UNITS)) + more(bytes.length - MOST_UNITS);
}

/** Any value on one line of bounded length. */
export function show(value: unknown, depth = 0): string {
  if (typeof value === 'string') return quote(value.slice(0, MOST_UNITS)) + more(value.length - MOST_UNITS);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return value.name || 'a function';
  if (typeof value !== 'object' || value === null) return Object.is(value, -0) ? '-0' : String(value);
  if (isBytes(value)) return `bytes ${showChunk(toBytes(value))}`;
  if (isError(value)) return `${String(value.code ?? value.name)}: ${value.message}`;
  const kind = typeName(value);
  if (kind === 'Date') return `Date ${(value as Date).toJSON()}`;
  if (kind === 'RegExp') return String(value);
  if (depth >= MOST_DEPTH) return '…';
  const inner = (item: unknown): string => show(item, depth + 1);
  if (Array.isArray(value)) return `[${list(value, inner)}]`;
  if (kind === 'Map' || kind === 'Set') return `${kind} [${list([...(value as Iterable<unknown>)], inner)}]`;
  const members = list(Object.entries(value), ([key, item]) => `${quote(key).slice(1, -1)}: ${inner(item)}`);
  return members ? `{ ${members} }` : '{}';
}

export function list<T>(items: readonly T[], showItem: (item: T) => string, separator = ', '): string {
  const shown = items.slice(0, MOST_ITEMS).map((item) => showItem(item));
  return shown.join(separator) + more(items.length - MOST_ITEMS);
}

function more(count: number): string {
  return count > 0 ? ` … ${count} more` : '';
}

// Test runners load code in realms of their own, so nothing here may rely on `instanceof`.

export function isBytes(value: unknown): value is Uint8Array | ArrayBuffer | DataView {
  return ['Uint8Array', 'ArrayBuffer', 'DataView'].includes(typeName(value));
}

export function isError(value: unknown): value is Error & { code?: unknown } {
  return ['Error', 'DOMException'].includes(typeName(value)) || value instanceof Error;
}
