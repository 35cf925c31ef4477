// What all formats share: the size limit, how a frame or its error leaves the input, and an encoder's checks.

import { checkLimit, checkObject } from '../../core/arguments.js';
import { ByteBuffer } from '../../core/byte-buffer.js';
import { type Chunk, toBytes } from '../../core/bytes.js';
import type { Input } from '../../core/codec.js';
import { encodeUtf8 } from '../../core/platform.js';
import { WireError, type WireErrorCode } from '../../core/wire-error.js';

/** The option that every codec takes. */
export interface FrameOptions {
  /** The largest payload, read or written; more is `EMSGSIZE`. Default 16 MiB. */
  maxBytes?: number;
}

/** The options of codecs whose frames are views of the input. */
export interface ViewOptions extends FrameOptions {
  /**
   * Give each frame memory of its own. Set it if you keep a few frames for long: a view pins its whole chunk. The
   * chunks are still read in place, so a source must not reuse them.
   */
  copy?: boolean;
}

/** The option of codecs that can find the end of a frame without keeping it. */
export interface OversizedOptions {
  /**
   * Hears once of each frame over `maxBytes`, which is then discarded unbuffered instead of ending the stream. A
   * `request` or an in-order `rpc` call that waits for it fails.
   */
  onOversized?(error: WireError): void;
}

/** What a built-in codec says of its format. */
export interface Framing {
  /** The tail of a frame is a frame too, so `resync` cannot tell where one starts. */
  readonly startsAnywhere?: boolean;
}

const DEFAULT_MAX_BYTES = 16_777_216;

export function maxBytesOf(options: FrameOptions): number {
  const { maxBytes = DEFAULT_MAX_BYTES } = checkObject(options);
  return checkLimit('maxBytes', maxBytes);
}

/** Consumes `total` bytes, which the caller has seen to be there, and returns those in `[from, to)`. */
export function takeBytes(input: Input, from: number, to: number, total: number, copy: boolean): Uint8Array {
  const view = input.view(from, to);
  input.start += total;
  return copy ? view.slice() : view;
}

/** For a frame over its limit. `seen` is the least input that proves it, so that the error is the same at any cut. */
export function frameTooLarge(input: Input, maxBytes: number, seen: number): WireError {
  return input.error('EMSGSIZE', `The frame is over ${maxBytes} bytes; raise maxBytes to allow it`, seen);
}

/** The bytes that have been consumed since `input.start` was `start`. */
export function consumedSince(input: Input, start: number): Uint8Array {
  return input.bytes.subarray(start, input.start);
}

/** For a frame that was whole, and has been consumed since `input.start` was `start`, but whose content is bad. */
export function badContent(
  input: Input,
  start: number,
  message: string,
  cause?: unknown,
  code: WireErrorCode = 'EBADMSG',
): WireError {
  const bytes = consumedSince(input, start);
  return new WireError(code, message, { offset: input.offset - bytes.length, bytes, cause });
}

/** For a value that the format cannot carry. */
export function cannotEncode(message: string, cause?: unknown): WireError {
  return new WireError('EBADMSG', message, { cause });
}

export function checkEncodedSize(size: number, maxBytes: number): void {
  if (size <= maxBytes) return;
  throw new WireError(
    'EMSGSIZE',
    `A value of ${size} bytes is over the limit of ${maxBytes}; raise maxBytes to allow it`,
  );
}

/** Counts the UTF-8 bytes of `text` only when they could be too many. */
export function checkTextSize(text: string, maxBytes: number): void {
  if (text.length * 3 > maxBytes) checkEncodedSize(encodeUtf8(text).length, maxBytes);
}

/** The bytes of a value for a byte encoder, within the limit. */
export function payloadOf(value: Chunk, maxBytes: number): Uint8Array {
  const payload = toBytes(value);
  checkEncodedSize(payload.length, maxBytes);
  return payload;
}

/** An input that holds just `bytes`, on which an encoder can try whether its frame reads back. */
export function trialInput(bytes: Uint8Array, ended = false): Input {
  const input = new ByteBuffer();
  input.push(bytes);
  input.extend();
  input.ended = ended;
  return input;
}
