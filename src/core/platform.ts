// Byte and text primitives. Each has a portable form, and a faster one where Node's helpers can be found at run time.

interface NodeBufferMethods {
  latin1Slice(this: Uint8Array, from: number, to: number): string;
  utf8Slice(this: Uint8Array, from: number, to: number): string;
  ucs2Slice(this: Uint8Array, from: number, to: number): string;
  indexOf(this: Uint8Array, byte: number, from: number): number;
}

interface NodeBufferModule {
  Buffer: { prototype: NodeBufferMethods; from(text: string): Uint8Array };
  isAscii(bytes: Uint8Array): boolean;
  isUtf8(bytes: Uint8Array): boolean;
  transcode?(bytes: Uint8Array, from: string, to: string): Uint8Array;
}

function findNodeBuffer(): NodeBufferModule | undefined {
  const host = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  const found = host.process?.getBuiltinModule?.('buffer') as NodeBufferModule | undefined;
  return typeof found?.Buffer.prototype.latin1Slice === 'function' ? found : undefined;
}

const node = /* @__PURE__ */ findNodeBuffer();
const TRANSCODE_FROM_BYTES = 1024;
const CHAR_CODES_AT_ONCE = 4096;

let encoder: TextEncoder | undefined;
let strictDecoder: TextDecoder | undefined;
let lenientDecoder: TextDecoder | undefined;

/** One character a byte. `TextDecoder` cannot do it: its "latin1" is Windows-1252. */
export function decodeLatin1(bytes: Uint8Array, from: number, to: number): string {
  if (node) return node.Buffer.prototype.latin1Slice.call(bytes, from, to);
  let text = '';
  for (let at = from; at < to; at += CHAR_CODES_AT_ONCE) {
    text += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, Math.min(to, at + CHAR_CODES_AT_ONCE)));
  }
  return text;
}

/** Gives `undefined` for invalid UTF-8. A byte-order mark is kept, as U+FEFF. */
export function decodeUtf8(bytes: Uint8Array, from: number, to: number): string | undefined {
  if (node && to - from < TRANSCODE_FROM_BYTES) {
    const text = node.Buffer.prototype.utf8Slice.call(bytes, from, to);
    return !text.includes('\uFFFD') || node.isUtf8(bytes.subarray(from, to)) ? text : undefined;
  }
  const part = bytes.subarray(from, to);
  if (node?.transcode) {
    if (node.isAscii(part)) return decodeLatin1(bytes, from, to);
    if (!node.isUtf8(part)) return undefined;
    const units = node.transcode(part, 'utf8', 'utf16le');
    return node.Buffer.prototype.ucs2Slice.call(units, 0, units.length);
  }
  strictDecoder ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  try {
    return strictDecoder.decode(part);
  } catch {
    return undefined;
  }
}

/** Puts U+FFFD in the place of each invalid sequence. */
export function decodeUtf8Leniently(bytes: Uint8Array): string {
  lenientDecoder ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return lenientDecoder.decode(bytes);
}

/** The bytes as a string if all are ASCII. */
export function decodeAscii(bytes: Uint8Array, from: number, to: number): string | undefined {
  if (node) return node.isAscii(bytes.subarray(from, to)) ? decodeLatin1(bytes, from, to) : undefined;
  const text = decodeUtf8(bytes, from, to);
  return text?.length === to - from ? text : undefined;
}

/** Always a plain `Uint8Array`, so that results compare equal on every platform. */
export function encodeUtf8(text: string): Uint8Array {
  if (node) {
    const pooled = node.Buffer.from(text);
    return new Uint8Array(pooled.buffer, pooled.byteOffset, pooled.length);
  }
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

const SHORT_SEARCH = 32;

/** The first `byte` in `bytes[from, to)`, or -1. */
export function indexOfByte(bytes: Uint8Array, byte: number, from: number, to: number): number {
  // A native call costs more than looking at a few bytes.
  const nearby = Math.min(to, from + SHORT_SEARCH);
  for (let at = from; at < nearby; at++) if (bytes[at] === byte) return at;
  if (nearby >= to) return -1;
  const part = to === bytes.length ? bytes : bytes.subarray(0, to);
  return node ? node.Buffer.prototype.indexOf.call(part, byte, nearby) : part.indexOf(byte, nearby);
}
