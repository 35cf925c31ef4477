import { badArgument } from './arguments.js';
import { encodeUtf8 } from './platform.js';
import { WireError } from './wire-error.js';

/** Bytes in any form that rxwire takes. A string stands for its UTF-8. */
export type Chunk = ArrayBufferView | ArrayBuffer | string;

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

const LONE_SURROGATE = /\p{Surrogate}/u;

/** The index of the first half character in `text`, or -1. */
export function findLoneSurrogate(text: string): number {
  return text.search(LONE_SURROGATE);
}

export function loneSurrogateError(): WireError {
  return new WireError('EBADMSG', 'The text has half a surrogate pair, not valid in UTF-8');
}

/** Returns `text` if UTF-8 can carry it, and throws otherwise. */
export function checkWellFormed(text: string): string {
  if ((text as { isWellFormed?(): boolean }).isWellFormed?.() ?? findLoneSurrogate(text) < 0) return text;
  throw loneSurrogateError();
}

/** Views a chunk as bytes, without copying. The checks also hold for values from another realm. */
export function viewBytes(chunk: Exclude<Chunk, string>): Uint8Array {
  if (chunk instanceof Uint8Array) return chunk;
  if (ArrayBuffer.isView(chunk)) return new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  if (/ArrayBuffer$/.test(chunk?.[Symbol.toStringTag])) return new Uint8Array(chunk);
  throw badArgument('A chunk', 'bytes or a string', chunk);
}

export function toBytes(chunk: Chunk): Uint8Array {
  return typeof chunk === 'string' ? encodeUtf8(checkWellFormed(chunk)) : viewBytes(chunk);
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  let size = 0;
  for (const part of parts) size += part.length;
  const whole = new Uint8Array(size);
  size = 0;
  for (const part of parts) {
    whole.set(part, size);
    size += part.length;
  }
  return whole;
}

/**
 * The `Uint8Array<ArrayBuffer>` that the web platform's declarations ask for, spelled so that TypeScript before 5.7
 * reads it too.
 */
export type UnsharedBytes = ReturnType<Uint8Array['slice']>;
