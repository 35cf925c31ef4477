// Invariant: when a reader stops the cursor, every reader above it returns at once. If the cause is a want of bytes,
// each of them saves what it has so far. The next call goes down the same readers, and each takes its own back, so
// nothing is read twice. A region is entered only when it is whole, so nothing inside one ever waits.

import { NO_BYTES } from '../../../core/bytes.js';
import { type Input, NEED_MORE } from '../../../core/codec.js';
import { markLoss } from '../../../core/losses.js';
import type { WireErrorCode } from '../../../core/wire-error.js';
import { isStackOverflow } from '../../shared/nested-values.js';
import type { Refuse } from '../../shared/refusal.js';
import { layoutError, TOO_DEEP_FOR_STACK, tooLarge } from './errors.js';
import { Trail } from './trail.js';

/** The `regionEnd` outside any region. */
export const NO_REGION = -1;

const NO_VIEW: DataView = /* @__PURE__ */ viewOf(NO_BYTES);
const NO_VALUES: unknown[] = [];

/** A message that is dear to make can wait until someone wants the error. */
type Message = string | (() => string);

/** What is wrong with a frame, and how many of its bytes prove it. */
interface Damage {
  code: WireErrorCode;
  message: Message;
  path: string;
  seen: number;
  cause?: unknown;
}

/** Damage, or what the user's own code threw. */
type Fault = Damage | { thrown: unknown };

/** The state of one stream's decoder. Positions are indexes of `bytes`, and hold for one call only. */
export class Cursor {
  input!: Input;
  bytes = NO_BYTES;
  /** Of the same bytes. */
  view = NO_VIEW;
  /** Where the frame starts. */
  start = 0;
  /** The next byte. One of which some bits have been read lies behind it. */
  at = 0;
  /** How far a reader may go: the nearest of the input's end, `regionEnd` and `limit`. */
  end = 0;
  regionEnd = NO_REGION;
  /** Where `maxBytes` is used up. */
  limit = 0;
  maxBytes: number;
  stopped = false;
  /** Some reader has yet to take back what it saved. */
  resuming = false;
  /** A fault inside a region, which waits for the end of the frame. */
  deferred: Fault | undefined;
  readonly trail = new Trail();
  readonly #saved: unknown[] = [];
  readonly #refuse: Refuse<unknown>;
  #fault: Fault | undefined;
  /** The bytes of the frame that had been read when the input ran out. */
  #used = 0;
  #wanted = 0;
  /** No frame is empty. Known once the readers have been tried on no input, which need not be done again. */
  #needsBytes = false;

  constructor(maxBytes: number, refuse: Refuse<unknown>) {
    this.maxBytes = maxBytes;
    this.#refuse = refuse;
  }

  /** One call of the decoder. */
  readFrame(input: Input, read: (cursor: Cursor, values: unknown[]) => unknown): unknown {
    const { start, end } = input;
    if (start === end && this.#needsBytes && !input.ended) return this.#wait();
    this.input = input;
    this.bytes = input.bytes;
    this.view = input.dataView ??= viewOf(input.bytes);
    this.start = start;
    this.at = start + this.#used;
    this.limit = start + this.maxBytes;
    this.end = Math.min(end, this.limit);
    const value = read(this, NO_VALUES);
    if (this.stopped || this.deferred !== undefined) return this.#interrupted();
    this.#used = 0;
    input.start = this.at;
    return value;
  }

  /** Keeps a stopped reader's state for the next call. A reader restores in the reverse order of its saves. */
  save(state: unknown): undefined {
    if (this.#fault === undefined) this.#saved.push(state);
  }

  restore<T>(): T {
    this.resuming = this.#saved.length > 1;
    return this.#saved.pop() as T;
  }

  /** Whether `count` more bytes can ever be read. If not, that is a fault. */
  allows(count: number, path: string): boolean {
    const to = this.at + count;
    if (this.regionEnd !== NO_REGION && to > this.regionEnd) this.fail(path, 'it runs past the end of its region');
    else if (to > this.limit) this.fail(path, tooLarge(this.maxBytes), 'EMSGSIZE');
    return !this.stopped;
  }

  /** Stops, because the next `count` bytes are not all before `end`. */
  lack(count: number, path: string): undefined {
    if (!this.allows(count, path)) return;
    this.#wanted = this.at + count - this.start;
    this.stopped = true;
  }

  /** Stops for a fault that the bytes before `at` prove. */
  fail(path: string, message: Message, code: WireErrorCode = 'EBADMSG', cause?: unknown): undefined {
    this.#fault = { code, message, path: this.trail.resolve(path), seen: this.at - this.start, cause };
    this.stopped = true;
  }

  /** Stops for what the user's code threw, which passes through unchanged. */
  failWith(thrown: unknown): undefined {
    if (isStackOverflow(thrown)) throw thrown;
    this.#fault = { thrown };
    this.stopped = true;
  }

  /** Goes on in spite of the fault, only to find the end of the frame. */
  defer(): void {
    this.deferred ??= this.#fault;
    this.#fault = undefined;
    this.#saved.length = 0;
    this.stopped = false;
  }

  /** For a throw that unwound the readers, after which this cursor is of no more use. */
  explain(thrown: unknown): unknown {
    return isStackOverflow(thrown) ? this.input.error('EBADMSG', TOO_DEEP_FOR_STACK, 0, thrown) : thrown;
  }

  #interrupted(): unknown {
    const { input, deferred } = this;
    const whole = !this.stopped;
    this.stopped = false;
    if (!whole && this.#fault === undefined && !(deferred && input.ended)) {
      this.#used = this.at - this.start;
      if (input.length === 0 && !deferred) {
        this.#needsBytes = true;
        this.#saved.length = 0;
      }
      this.resuming = this.#saved.length > 0;
      input.need(this.#wanted);
      return this.#wait();
    }
    const fault = (deferred ?? this.#fault) as Fault;
    if (!whole && !('thrown' in fault)) return this.#refuseFrame(fault);
    const error = 'thrown' in fault ? fault.thrown : errorOf(input, fault);
    if (!whole) throw error;
    input.start = this.at;
    // Exactly one frame is lost, so an `rpc` need fail only the call that it answered.
    throw Object.isExtensible(error) ? markLoss(error) : error;
  }

  #refuseFrame(damage: Damage): unknown {
    const { input } = this;
    this.deferred = this.#fault = undefined;
    this.resuming = false;
    this.#used = 0;
    this.#saved.length = 0;
    this.#wait();
    return this.#refuse(() => errorOf(input, damage));
  }

  /** An idle stream must not pin its last chunk. */
  #wait(): typeof NEED_MORE {
    this.bytes = NO_BYTES;
    this.view = NO_VIEW;
    return NEED_MORE;
  }
}

function errorOf(input: Input, { code, message, path, seen, cause }: Damage): Error {
  const place = `${path ? `${path}, after` : 'After'} ${seen} ${seen === 1 ? 'byte' : 'bytes'} of the frame`;
  const details = { offset: input.offset, bytes: input.view(0, seen), cause };
  return layoutError(code, `${place}: ${typeof message === 'string' ? message : message()}`, path, details);
}

function viewOf({ buffer, byteOffset, length }: Uint8Array): DataView {
  return new DataView(buffer, byteOffset, length);
}
