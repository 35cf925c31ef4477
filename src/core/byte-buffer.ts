// Invariant: the unread bytes are the window, then the queued chunks less the first `borrowed` bytes of the first one,
// which have been copied to the end of the window. A byte that was ever in the window is never overwritten.

import { NO_BYTES } from './bytes.js';
import type { Decoder } from './codec.js';
import { InputWindow } from './input-window.js';

const MIN_BORROW = 128;
/** Untouched memory costs next to nothing, and each move of a huge frame touches new memory. */
const GROWTH = 4;
const MIN_SPILL = 2048;
/** A busy stream works up to this, because making an ArrayBuffer costs as much as filling it. */
const AMPLE_SPILL = 65_536;
const MAX_IDLE_SPILL = 8192;
const MAX_QUEUED_CHUNKS = 4096;

/**
 * The bytes that have arrived and are not yet read. The window is normally a chunk itself; only a frame that straddles
 * a cut is copied, to a spill area that grows geometrically.
 */
export class ByteBuffer extends InputWindow {
  /** Set when the last chunk has been pushed. */
  finished = false;
  /** Changes when the unread bytes are replaced, which voids what a decoder remembers about them. */
  generation = 0;
  /** Passes over the rest of an oversized frame, from stream position `discardAt` on, before any other decoder. */
  discard: Decoder<never> | undefined = undefined;
  discardAt = 0;
  /** On a connection: tells whether the next frame is owed to a request. */
  declare reader?: { readonly replyDue: boolean };
  /** Kept short by `compact`, so `shift` is cheap. */
  #chunks: Uint8Array[] = [];
  #queued = 0;
  #borrowed = 0;
  #spill = NO_BYTES;
  #spillUsed = 0;

  /** All unread bytes, in the window or not. */
  get size(): number {
    return this.length + this.#queued;
  }

  /** Leaves the window alone, so it is safe while a decoder runs. */
  push(chunk: Uint8Array): void {
    if (chunk.length > 0) this.#chunks.push(chunk);
    this.#queued += chunk.length;
  }

  /** Shows the decoder more: further bytes, or that there will be none. False if there is nothing new. */
  extend(): boolean {
    const wanted = this.wanted;
    this.wanted = 0;
    const chunk = this.#chunks[0];
    if (chunk === undefined) {
      if (this.length === 0) this.#letGo();
      if (!this.finished || this.ended) return false;
      this.ended = true;
    } else if (this.length <= this.#borrowed) {
      this.#enter(chunk);
    } else if (wanted > this.size && !this.finished && this.#chunks.length < MAX_QUEUED_CHUNKS) {
      // Waiting for the whole frame lets it be copied once, into memory of the right size.
      return false;
    } else {
      this.#borrow(chunk, wanted);
    }
    return true;
  }

  /** Leaves the spill area once the straddling frame has been read. */
  realign(): void {
    if (this.#borrowed > 0 && this.length <= this.#borrowed) this.#enter(this.#chunks[0]);
  }

  /** Merges a flood of tiny chunks, which would otherwise take a hundred times their size. */
  compact(): void {
    if (this.#chunks.length > MAX_QUEUED_CHUNKS) while (this.#queued > 0) this.extend();
  }

  #enter(chunk: Uint8Array): void {
    this.show(chunk, this.#borrowed - this.length, chunk.length);
    this.#queued -= chunk.length - this.#borrowed;
    this.#dropFirstChunk();
  }

  #borrow(chunk: Uint8Array, wanted: number): void {
    // Just what the decoder asks for at first; if that was not all, twice as much each time.
    const most = Math.max(wanted - this.length, 2 * this.#borrowed, MIN_BORROW);
    const count = Math.min(most, chunk.length - this.#borrowed);
    if (this.bytes !== this.#spill || this.end + count > this.#spill.length) {
      // Room for the whole frame, as far as the bytes that have arrived vouch for it.
      this.#moveToSpill(Math.max(this.length + count, Math.min(wanted, GROWTH * this.size)));
    }
    this.#spill.set(chunk.subarray(this.#borrowed, this.#borrowed + count), this.end);
    this.end += count;
    this.#spillUsed = this.end;
    this.#queued -= count;
    this.#borrowed += count;
    if (this.#borrowed === chunk.length) this.#dropFirstChunk();
  }

  #dropFirstChunk(): void {
    this.#borrowed = 0;
    this.#chunks.shift();
  }

  #moveToSpill(size: number): void {
    if (this.#spillUsed + size > this.#spill.length) {
      this.#spill = new Uint8Array(
        Math.max(size, GROWTH * this.length, Math.min(2 * this.#spill.length + MIN_SPILL, AMPLE_SPILL)),
      );
      this.#spillUsed = 0;
    }
    this.#spill.set(this.view(0, this.length), this.#spillUsed);
    this.show(this.#spill, this.#spillUsed, this.#spillUsed + this.length);
  }

  /** An idle stream must not pin its last chunk. */
  #letGo(): void {
    this.show(NO_BYTES, 0, 0);
    this.#chunks = [];
    if (this.#spill.length > MAX_IDLE_SPILL) this.#spill = NO_BYTES;
  }
}

export function unread(buffer: ByteBuffer, bytes: Uint8Array): void {
  if (bytes.length === 0) return;
  const rest = takeAll(buffer);
  buffer.show(NO_BYTES, 0, 0, buffer.offset - bytes.length);
  for (const chunk of [bytes, ...rest]) buffer.push(chunk);
}

/** Removes all unread bytes. The stream position stays, for the bytes that will replace them. */
export function takeAll(buffer: ByteBuffer): Uint8Array[] {
  const { offset } = buffer;
  const parts: Uint8Array[] = [];
  while (buffer.size > 0) {
    buffer.realign();
    if (buffer.length === 0) buffer.extend();
    parts.push(buffer.view(0, buffer.length));
    buffer.consume(buffer.length);
  }
  buffer.show(NO_BYTES, 0, 0, offset);
  buffer.ended = false;
  buffer.generation++;
  return parts;
}
