// Node's native helpers, found at run time and never imported. Bundlers for the browser get no-speedups.ts instead.

import { MixedLines, type TextBlock } from './mixed-lines.js';

/** Faster forms of what platform.ts does portably, and a shortcut that only pays with them. */
export interface Speedups {
  decodeLatin1(bytes: Uint8Array, from: number, to: number): string;
  decodeUtf8(bytes: Uint8Array, from: number, to: number): string | undefined;
  encodeUtf8(text: string): Uint8Array;
  /** A `Buffer`, which a Node stream takes without converting it. */
  encodeForStream(text: string): Uint8Array;
  indexOf(bytes: Uint8Array, byte: number, from: number, to: number): number;
  decodeBlock(bytes: Uint8Array, from: number, to: number): TextBlock;
  /** Node's own, where the global is hidden. */
  readonly TextDecoder: typeof TextDecoder | undefined;
  /** See generate.ts. */
  generate(functions: readonly unknown[], expression: string): unknown;
}

type Slice = (this: Uint8Array, from: number, to: number) => string;

interface BufferModule {
  Buffer: {
    from(text: string): Uint8Array;
    prototype: Record<'latin1Slice' | 'utf8Slice' | 'ucs2Slice', Slice> & Pick<Uint8Array, 'indexOf'>;
  };
  isAscii(bytes: Uint8Array): boolean;
  isUtf8(bytes: Uint8Array): boolean;
  transcode?(bytes: Uint8Array, from: string, to: string): Uint8Array;
}

/** Below this, a plain decode beats the several native calls of a transcode. */
const TRANSCODE_FROM_BYTES = 1024;

function detect(): Speedups | undefined {
  const host = globalThis as { process?: { getBuiltinModule?(name: string): unknown } };
  const found = host.process?.getBuiltinModule?.('buffer') as BufferModule | undefined;
  if (typeof found?.Buffer.prototype.latin1Slice !== 'function') return undefined;
  const { Buffer, isAscii, isUtf8, transcode } = found;
  const { latin1Slice, utf8Slice, ucs2Slice, indexOf } = Buffer.prototype;

  function decodeUtf8(bytes: Uint8Array, from: number, to: number): string | undefined {
    if (to - from < TRANSCODE_FROM_BYTES || !transcode) {
      const text = utf8Slice.call(bytes, from, to);
      return !text.includes('\uFFFD') || isUtf8(bytes.subarray(from, to)) ? text : undefined;
    }
    const part = bytes.subarray(from, to);
    if (isAscii(part)) return latin1Slice.call(bytes, from, to);
    if (!isUtf8(part)) return undefined;
    const units = transcode(part, 'utf8', 'utf16le');
    return ucs2Slice.call(units, 0, units.length);
  }

  let generated = 0;
  let mayGenerate = true;

  function generate(functions: readonly unknown[], expression: string): unknown {
    if (!mayGenerate) return undefined;
    const names = functions.map((_, index) => `f${index}`);
    try {
      // The number keeps equal texts apart: V8 would share what it learns about their calls.
      return new Function('all', `'use strict'; const [${names}] = all; return ${expression}; // ${generated++}`)(
        functions,
      );
    } catch (error) {
      if (error instanceof SyntaxError) throw error;
      // A full call stack is no refusal.
      mayGenerate = error instanceof RangeError;
      return undefined;
    }
  }

  const util = (): typeof globalThis => host.process?.getBuiltinModule?.('util') as typeof globalThis;

  return {
    TextDecoder: typeof TextDecoder === 'undefined' ? util().TextDecoder : undefined,
    generate,
    decodeUtf8,
    decodeLatin1: (bytes, from, to) => latin1Slice.call(bytes, from, to),
    indexOf: (bytes, byte, from, to) => indexOf.call(to < bytes.length ? bytes.subarray(0, to) : bytes, byte, from),
    encodeForStream: (text) => Buffer.from(text),
    encodeUtf8(text) {
      const pooled = Buffer.from(text);
      return new Uint8Array(pooled.buffer, pooled.byteOffset, pooled.length);
    },
    decodeBlock(bytes, start, end) {
      const latin1 = latin1Slice.call(bytes, start, end);
      // A block is often all of a chunk but its first few bytes, and a view of it costs as much as the check.
      const plain = (2 * (end - start) > bytes.length && isAscii(bytes)) || isAscii(bytes.subarray(start, end));
      const mixed = plain
        ? undefined
        : new MixedLines(latin1, (from, to) => decodeUtf8(bytes, start + from, start + to));
      return { start, end, ascii: plain ? latin1 : undefined, mixed, latin1 };
    },
  };
}

export const speedups: Speedups | undefined = /* @__PURE__ */ detect();
