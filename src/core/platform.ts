// Byte and text primitives in their portable forms. Each gives way to a speedup where there is one, by a conditional
// expression: that is the form from which a bundler for the browser drops the dead branch.

import { speedups } from './speedups.js';

const CHAR_CODES_AT_ONCE = 4096;
/** A native call costs more than looking at this many bytes. */
const SHORT_SEARCH = 32;

// Made at first use: some test environments have neither class, and with speedups neither is needed.
let encoder: TextEncoder | undefined;
let strictDecoder: TextDecoder | undefined;

/** A new `TextDecoder`, also where the global is hidden, as by Jest with jsdom. */
export function textDecoder(encoding: string, options?: TextDecoderOptions): TextDecoder {
  return new (speedups?.TextDecoder ?? TextDecoder)(encoding, options);
}

/** One character a byte. `TextDecoder` cannot do it: its "latin1" is Windows-1252. */
export function decodeLatin1(bytes: Uint8Array, from: number, to: number): string {
  return speedups ? speedups.decodeLatin1(bytes, from, to) : fromCharCodes(bytes.subarray(from, to));
}

function fromCharCodes(bytes: Uint8Array): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += CHAR_CODES_AT_ONCE) {
    text += String.fromCharCode.apply(null, bytes.subarray(at, at + CHAR_CODES_AT_ONCE) as never);
  }
  return text;
}

/** Gives `undefined` for invalid UTF-8. A byte-order mark is kept, as U+FEFF. */
export function decodeUtf8(bytes: Uint8Array, from: number, to: number): string | undefined {
  return speedups ? speedups.decodeUtf8(bytes, from, to) : decodeStrictly(bytes.subarray(from, to));
}

function decodeStrictly(bytes: Uint8Array): string | undefined {
  strictDecoder ??= textDecoder('utf-8', { ignoreBOM: true, fatal: true });
  try {
    return strictDecoder.decode(bytes);
  } catch {
    return undefined;
  }
}

/** Puts U+FFFD in the place of each invalid sequence. */
export function decodeUtf8Leniently(bytes: Uint8Array): string {
  return textDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
}

/** Always a plain `Uint8Array`, so that results compare equal on every platform. */
export function encodeUtf8(text: string): Uint8Array {
  if (speedups) return speedups.encodeUtf8(text);
  encoder ??= new TextEncoder();
  return encoder.encode(text);
}

/** As {@link encodeUtf8}, for bytes that only a transport will see. */
export function encodeForTransport(text: string): Uint8Array {
  return speedups ? speedups.encodeForStream(text) : encodeUtf8(text);
}

/** The first `byte` in `bytes[from, to)`, or -1. */
export function indexOfByte(bytes: Uint8Array, byte: number, from: number, to: number): number {
  let at = from;
  for (; at < to && at < from + SHORT_SEARCH; at++) if (bytes[at] === byte) return at;
  if (at >= to) return -1;
  return speedups ? speedups.indexOf(bytes, byte, at, to) : bytes.subarray(0, to).indexOf(byte, at);
}
