import { ByteBuffer } from '../../core/byte-buffer.js';
import type { Failure } from '../../core/callbacks.js';
import { NEED_MORE, type ReadCodec } from '../../core/codec.js';
import { Driver, truncationError } from '../../core/driver.js';

/** One stream through a codec, on the buffer and the driver that operators and connections use. */
export class Reader {
  readonly buffer = new ByteBuffer();
  readonly frames: unknown[] = [];
  /** The stream position behind each frame. */
  readonly ends: number[] = [];
  /** How many frames had come before the end of the input was known. */
  framesBeforeEnd = 0;
  /** How many bytes were waiting then. */
  unreadAtEnd = 0;
  failure: Failure | undefined;
  readonly #driver: Driver<unknown>;
  readonly #limit: number;

  /** It stops after `limit` frames, as queued reads do. */
  constructor(codec: ReadCodec<unknown>, limit = Infinity) {
    this.#driver = new Driver(codec, true);
    this.#limit = limit;
  }

  push(chunk: Uint8Array): this {
    this.buffer.push(chunk);
    this.#drain();
    this.framesBeforeEnd = this.frames.length;
    return this;
  }

  end(): this {
    this.unreadAtEnd = this.buffer.size;
    this.buffer.finished = true;
    this.#drain();
    if (this.buffer.size > 0) this.failure ??= { error: truncationError(this.buffer) };
    return this;
  }

  #drain(): void {
    try {
      while (!this.failure && this.frames.length < this.#limit) {
        const frame = this.#driver.next(this.buffer);
        if (frame === NEED_MORE) return;
        this.frames.push(frame);
        this.ends.push(this.buffer.offset);
      }
    } catch (error) {
      this.failure = { error };
    }
  }
}
