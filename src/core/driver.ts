import type { ByteBuffer } from './byte-buffer.js';
import { type Decoder, NEED_MORE, type ReadCodec, SKIP } from './codec.js';
import { isReplyDue, lossOf } from './losses.js';
import type { WireError } from './wire-error.js';

/** Runs one codec over a buffer and holds its decoder to the contract. Operators and the read queue both use it. */
export class Driver<T> {
  readonly codec: ReadCodec<T>;
  /** After a throw: whether the decoder got past the bad frame, so that the next frame can still be found. */
  inStep = true;
  /** Set for a codec that must consume nothing, not even an oversized frame. */
  declare peeks?: boolean;
  readonly #repeats: boolean;
  #decoder: Decoder<T> | undefined;
  /** The stream position of the frame that the decoder is halfway through, if any. */
  #resumeAt: number | undefined;
  #generation = 0;

  /** A driver that `repeats` reads frames until the input ends, so an empty frame would never let it stop. */
  constructor(codec: ReadCodec<T>, repeats: boolean) {
    this.codec = codec;
    this.#repeats = repeats;
  }

  /** The next frame, or `NEED_MORE` when the buffer holds none. */
  next(buffer: ByteBuffer): T | typeof NEED_MORE {
    const decoder = (this.#resumeAt === undefined && this.#decoder) || this.#resume(buffer);
    for (;;) {
      buffer.realign();
      const start = buffer.start;
      // Bytes that `unread` has put in front of a discard are not part of it.
      const discard = buffer.discard !== undefined && buffer.discardAt === buffer.offset && buffer.discard;
      if (buffer.ended && this.#repeats && start === buffer.end && !discard) return NEED_MORE;
      let result: T | typeof NEED_MORE | typeof SKIP;
      try {
        result = discard ? discard(buffer) : decoder(buffer);
      } catch (error) {
        this.#recover(error, buffer, start);
        continue;
      }
      const consumed = buffer.start !== start;
      if (typeof result !== 'symbol' || (result !== NEED_MORE && result !== SKIP)) {
        if (consumed || !this.#repeats) return result;
        throw this.#breach('gave a frame of no bytes, and would for ever');
      }
      if (result === SKIP) {
        if (!consumed) throw this.#breach('gave SKIP but consumed no bytes');
      } else if (consumed) {
        buffer.start = start;
        throw this.#breach('gave NEED_MORE but consumed bytes');
      } else if (!buffer.extend()) {
        this.#resumeAt = buffer.length > 0 ? buffer.offset : undefined;
        this.#generation = buffer.generation;
        return NEED_MORE;
      }
    }
  }

  /** Throws, unless the frame can be discarded and no request waits for it. */
  #recover(error: unknown, buffer: ByteBuffer, start: number): void {
    this.inStep = buffer.start > start;
    const loss = lossOf(error);
    // Asked first, because `onOversized` may send a request.
    const replyDue = isReplyDue(buffer);
    if (this.peeks || typeof loss !== 'function' || !loss(buffer)) throw error;
    this.inStep = true;
    if (replyDue) throw error;
  }

  /** Starts afresh if another reader has taken or changed the bytes that the decoder was halfway through. */
  #resume(buffer: ByteBuffer): Decoder<T> {
    const undisturbed = this.#resumeAt === buffer.offset && this.#generation === buffer.generation;
    this.#resumeAt = undefined;
    this.inStep = false;
    if (!undisturbed || !this.#decoder) this.#decoder = this.codec.decoder();
    return this.#decoder;
  }

  #breach(what: string): RangeError {
    this.inStep = false;
    return new RangeError(`The decoder ${what}`);
  }
}

/** The error for input that ends with bytes left over. */
export function truncationError(buffer: ByteBuffer): WireError {
  return buffer.error('EPIPE', 'The input ended inside a frame');
}
