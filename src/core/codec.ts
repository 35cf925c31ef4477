import { describe } from './arguments.js';
import type { TextBlock } from './text-block.js';
import type { WireError, WireErrorCode } from './wire-error.js';

/** A decoder's answer when the frame is not whole yet. The decoder must have consumed nothing. */
export const NEED_MORE: unique symbol = /* @__PURE__ */ Symbol.for('rxwire.NEED_MORE');

/** A decoder's answer when it has consumed bytes that are no frame, such as a blank line or a comment. */
export const SKIP: unique symbol = /* @__PURE__ */ Symbol.for('rxwire.SKIP');

/**
 * The unread bytes, as a decoder sees them. Positions count from the first unread byte, so a position that a decoder
 * remembers across `NEED_MORE` stays right.
 */
export interface Input {
  /** How many bytes there are to look at. It can be 0. */
  readonly length: number;
  /** True when no byte will follow these. `NEED_MORE` then becomes an `EPIPE` error. */
  readonly ended: boolean;
  /** Where position 0 is in the stream. */
  readonly offset: number;
  /** The byte at a position, or -1 past the end. */
  at(index: number): number;
  /** The position of the first `byte` at or after `from`, or -1. */
  indexOf(byte: number, from?: number): number;
  /** The bytes in `[from, to)`, not copied. They never change, so they may be returned as a frame. */
  view(from: number, to: number): Uint8Array;
  /** The bytes in `[from, to)` as UTF-8 text. Throws `EBADMSG` if they are not. */
  text(from: number, to: number): string;
  /** Drops the first `count` bytes. */
  consume(count: number): void;
  /** Returns `NEED_MORE`, and says that nothing can be decided with fewer than `total` bytes, which saves copying. */
  need(total: number): typeof NEED_MORE;
  /** Makes an error, for the decoder to throw, with the frame's offset and its first `length` bytes. */
  error(code: WireErrorCode, message: string, length?: number, cause?: unknown): WireError;

  /** @internal The unread bytes are `bytes[start, end)`. */
  readonly bytes: Uint8Array;
  /** @internal A built-in decoder that has checked its bounds may move this itself. */
  start: number;
  /** @internal */
  readonly end: number;
  /** @internal A view of all of `bytes`, kept here by the first decoder that makes one. */
  dataView: DataView | undefined;
  /** @internal Decoded text that covers `[from, to)`. */
  textBlock(from: number, to: number): TextBlock;
}

/**
 * Looks at the input and answers with a frame (having consumed it), `SKIP` or `NEED_MORE`, or throws. After
 * `NEED_MORE` it is called again with the same bytes and more, so it may remember how far it has looked.
 */
export type Decoder<T> = (input: Input) => T | typeof NEED_MORE | typeof SKIP;

/** The reading half of a {@link Codec}. */
export interface ReadCodec<T> {
  /** Makes a decoder with fresh state, for one stream. */
  decoder(): Decoder<T>;
  /** The codec's own frame limit. Above 64 MiB, it raises the bound of the buffer of `decode` to match. */
  readonly maxBytes?: number;
}

/** The writing half of a {@link Codec}. */
export interface WriteCodec<T> {
  /** Gives the whole frame for a value (a string stands for its UTF-8), or throws if it would not read back. */
  encode(value: T): Uint8Array | string;
}

/** A wire format: a reusable value that decodes frames to `T`, and encodes `Written` values. */
export interface Codec<T, Written = T> extends ReadCodec<T>, WriteCodec<Written> {}

export function checkCodec<C>(codec: C, method: 'decoder' | 'encode'): C {
  if (typeof (codec as Partial<Codec<unknown>> | undefined)?.[method] === 'function') return codec;
  const hint = typeof codec === 'function' ? ': write line(), not line or lines()' : '';
  throw new TypeError(`Expected a codec with the method ${method}(), not ${describe(codec)}${hint}`);
}
