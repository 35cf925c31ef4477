import { describe } from '../../../core/arguments.js';
import { WireError, type WireErrorCode } from '../../../core/wire-error.js';
import { ByteWriter } from '../../shared/byte-writer.js';
import { isStackOverflow } from '../../shared/nested-values.js';
import { layoutError, TOO_DEEP_FOR_STACK, tooLarge } from './errors.js';
import { Trail } from './trail.js';

/** Writes a value, or throws. A part of an object is given the whole object. */
export type Write = (output: Output, value: unknown) => void;

/** Frames are written one behind another into memory of this size: an ArrayBuffer costs more than a small frame. */
const SLAB_BYTES = 16_384;

/** Where a frame is written. Its memory may hold old bytes, and moves as it grows: remember a `size`, not an index. */
export class Output extends ByteWriter {
  readonly trail = new Trail();
  /** Of `memory`. */
  view = new DataView(this.memory.buffer);
  /** Up to here, neither the memory nor the limit is in the way. */
  room = 0;
  /** The getter of a typed array is slow. */
  #buffer = this.memory.buffer;

  constructor() {
    super(Infinity);
  }

  /** Adds `count` bytes to the frame, and gives their index in `memory`, which must be looked up afterwards. */
  claim(count: number, path: string): number {
    if (this.end + count > this.room) this.#makeRoom(count, path);
    const at = this.end;
    this.end = at + count;
    return at;
  }

  /** The error for a value that would not read back. */
  refusal(path: string, message: string, code: WireErrorCode = 'EBADMSG', cause?: unknown): WireError {
    const resolved = this.trail.resolve(path);
    const details = { offset: this.size, cause };
    return layoutError(code, `Cannot write ${resolved || 'the value'}: ${message}`, resolved, details);
  }

  /** The error for a value of the wrong type or range. */
  mismatch(path: string, expected: string, value: unknown): WireError {
    return this.refusal(path, `expected ${expected}, not ${describe(value)}${typeof value === 'bigint' ? 'n' : ''}`);
  }

  frame(write: Write, value: unknown, maxBytes: number): Uint8Array {
    // No memory is left if the holder of an earlier frame has transferred its buffer.
    if (this.memory.length === 0) this.#renew();
    this.start = this.end;
    this.maxBytes = maxBytes;
    this.trail.level = this.trail.depth = 0;
    this.#measureRoom();
    try {
      write(this, value);
      return new Uint8Array(this.#buffer, this.start, this.size);
    } catch (error) {
      throw isStackOverflow(error) ? new WireError('EBADMSG', TOO_DEEP_FOR_STACK, { cause: error }) : error;
    } finally {
      if (this.memory.length > 2 * SLAB_BYTES) this.#renew();
    }
  }

  #makeRoom(count: number, path: string): void {
    if (this.size + count > this.maxBytes) throw this.refusal(path, tooLarge(this.maxBytes), 'EMSGSIZE');
    this.grow(count + SLAB_BYTES);
    this.#moved();
    this.#measureRoom();
  }

  #measureRoom(): void {
    const { length } = this.memory;
    this.room = length - this.start > this.maxBytes ? this.start + this.maxBytes : length;
  }

  #renew(): void {
    this.memory = new Uint8Array(1);
    this.start = this.end = 0;
    this.#moved();
  }

  #moved(): void {
    this.#buffer = this.memory.buffer;
    this.view = new DataView(this.#buffer);
  }
}

/** Taken while it is in use, as a `convert` may encode with another layout. */
let idle: Output | undefined;

export function writeFrame(write: Write, value: unknown, maxBytes: number): Uint8Array {
  const output = idle ?? new Output();
  idle = undefined;
  try {
    return output.frame(write, value, maxBytes);
  } finally {
    idle = output;
  }
}
