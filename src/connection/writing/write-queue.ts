// Invariant: bytes reach the transport in the order they were pushed: first `items`, then the slab. A lone write goes
// out at once; what is pushed while one is in flight is gathered, and goes out when that one is done.

import { type Chunk, checkWellFormed, viewBytes } from '../../core/bytes.js';
import type { Failure } from '../../core/callbacks.js';
import { encodeForTransport } from '../../core/platform.js';
import { Queue } from '../../core/queue.js';
import { WireError } from '../../core/wire-error.js';
import { Turns } from '../../flow/turns.js';
import type { Settings } from '../options.js';
import type { Transport } from '../transport.js';
import { Waiters } from '../waiters.js';
import { Slab } from './slab.js';

export interface WriteQueueOwner {
  /** The queue has stopped being empty, or the transport has taken some of it. */
  afterWriting(progressed: boolean): void;
  /** The half-close has gone out. */
  afterHalfClose(): void;
  fail(error: unknown): void;
}

/** Larger writes are cut, so that a slow peer still shows progress. */
const MAX_WRITE = 65_536;
const MAX_GATHERED_BYTES = 8192;
const MAX_GATHERED_TEXT = 2048;

// These stay empty. They serve every connection that has never written, or never had a burst to gather.
const NO_ITEMS = /* @__PURE__ */ new Queue<Uint8Array | (() => void)>();
const NO_SLAB = /* @__PURE__ */ new Slab();

export class WriteQueue {
  written = 0;
  /** Why nothing more can be written, once that is so. */
  refusal: (() => WireError) | undefined;
  readonly #owner: WriteQueueOwner;
  readonly #settings: Settings;
  #transport: Transport;
  /** Bytes, and steps that run when all before them is done. */
  #items = NO_ITEMS;
  #sentOfFirst = 0;
  #slab = NO_SLAB;
  /** The bytes in `items` and in flight. */
  #sealed = 0;
  #inFlight = 0;
  /** The transport took the last write at once. */
  #accepting = false;
  #pumping = false;
  #failure: Failure | undefined;
  #untilLow: Waiters | undefined;
  #untilEmpty: Waiters | undefined;
  #writers: Turns | undefined;

  constructor(owner: WriteQueueOwner, transport: Transport, settings: Settings) {
    this.#owner = owner;
    this.#transport = transport;
    this.#settings = settings;
  }

  /** Bytes that the transport has not yet taken, those in flight included. */
  get buffered(): number {
    return this.#sealed + this.#slab.size;
  }

  get empty(): boolean {
    return this.#sealed === 0 && this.#slab.atLeast === 0;
  }

  get full(): boolean {
    return this.#exceeds(this.#settings.highWaterMark);
  }

  /** Full because the peer is slow, and not merely because of a burst that the transport is keeping up with. */
  get congested(): boolean {
    return this.full && !this.#accepting;
  }

  /** Where the `writeTo`s that hold their sources wait. Each gets a turn at each drain. */
  get writers(): Turns {
    this.#writers ??= new Turns();
    return this.#writers;
  }

  /** Whether `data` would pass `maxWriteBuffer` now, but not once the queue is empty. */
  mustWait(data: Uint8Array | string): boolean {
    const { maxWriteBuffer } = this.#settings;
    if (this.refusal || this.empty || !this.#exceeds(maxWriteBuffer - 3 * data.length)) return false;
    const { length } = typeof data === 'string' ? encodeForTransport(data) : data;
    return length <= maxWriteBuffer && this.#exceeds(maxWriteBuffer - length);
  }

  /** Queues all of `data`, or throws and queues nothing. */
  push(data: Chunk): void {
    if (this.refusal) throw this.refusal();
    const wasEmpty = this.empty;
    const gathering = this.#inFlight > 0;
    const { maxWriteBuffer } = this.#settings;
    if (gathering && this.#slab === NO_SLAB) this.#slab = new Slab();
    const slab = this.#slab;
    const isShortText = typeof data === 'string' && data.length <= MAX_GATHERED_TEXT;
    if (gathering && isShortText && !this.#exceeds(maxWriteBuffer - 3 * data.length)) {
      slab.addText(checkWellFormed(data));
    } else {
      const bytes = typeof data === 'string' ? encodeForTransport(checkWellFormed(data)) : viewBytes(data);
      const size = bytes.length;
      if (size === 0) return;
      if (this.#exceeds(maxWriteBuffer - size)) throw this.#overflow(size);
      if (gathering && size <= MAX_GATHERED_BYTES) slab.add(bytes);
      else this.#append(bytes);
    }
    if (slab.atLeast >= MAX_WRITE - MAX_GATHERED_BYTES) this.#seal();
    if (wasEmpty) this.#owner.afterWriting(false);
    if (!gathering || (this.#accepting && this.#items.length > 0)) this.#pump();
  }

  /**
   * Writes what is pushed from now on to `transport`, but not before `start` has returned. `onSwitch` runs when all
   * that came before has gone to the old one.
   */
  switchTo(transport: Transport, onSwitch: () => void, start: () => void): void {
    this.#append(() => {
      this.#transport = transport;
      onSwitch();
    });
    const pumping = this.#pumping;
    this.#pumping = true;
    try {
      start();
    } finally {
      this.#pumping = pumping;
    }
    this.#pump();
  }

  end(refusal: () => WireError): void {
    if (this.refusal) return;
    this.refusal = refusal;
    this.#append(() =>
      this.#transport.end((error) => (error ? this.#owner.fail(error) : this.#owner.afterHalfClose())),
    );
    this.#pump();
  }

  /** Calls back once the queue is at or under its low mark. Returns what cancels the wait. */
  whenDrained(resolve: () => void, reject: (error: unknown) => void): (() => void) | undefined {
    if (this.#failure) return void reject(this.#failure.error);
    if (!this.#exceeds(this.#settings.lowWaterMark)) return void resolve();
    this.#untilLow ??= new Waiters();
    return this.#untilLow.add(resolve, reject);
  }

  /** Calls back once the transport has taken everything. Returns what cancels the wait. */
  whenFlushed(resolve: () => void, reject: (error: unknown) => void): (() => void) | undefined {
    if (this.#failure) return void reject(this.#failure.error);
    if (this.empty) return void resolve();
    this.#untilEmpty ??= new Waiters();
    return this.#untilEmpty.add(resolve, reject);
  }

  /** Drops what is unsent. Call {@link settleWaiters} when the rest of the connection is ready to be seen. */
  abort(error: unknown): void {
    this.#failure ??= { error };
    this.#items.clear();
    this.#slab.take();
    this.#sealed = 0;
  }

  /** The transport is gone with nothing unsent: a half-close or a switch that is still queued must not reach it. */
  dropSteps(): void {
    this.#items.clear();
  }

  settleWaiters(): void {
    const drained = !this.#exceeds(this.#settings.lowWaterMark);
    const { empty } = this;
    if (drained) this.#untilLow?.settle(this.#failure);
    if (empty) this.#untilEmpty?.settle(this.#failure);
    if (drained && !this.#failure) this.#writers?.callEach(() => !this.full);
  }

  /** Whether more than `limit` bytes are buffered. It measures gathered text only where its bounds cannot tell. */
  #exceeds(limit: number): boolean {
    const room = limit - this.#sealed;
    const slab = this.#slab;
    return slab.atMost > room && (slab.atLeast > room || slab.size > room);
  }

  #overflow(size: number): WireError {
    const { maxWriteBuffer } = this.#settings;
    const cure = 'wait for drained(), write through writeTo() from a pausable source, or raise maxWriteBuffer';
    return new WireError('ENOSPC', `${size} more bytes would take the write queue over ${maxWriteBuffer}; ${cure}`);
  }

  #append(item: Uint8Array | (() => void)): void {
    if (this.#items === NO_ITEMS) this.#items = new Queue();
    this.#seal();
    this.#items.push(item);
    if (typeof item !== 'function') this.#sealed += item.length;
  }

  #seal(): void {
    if (this.#slab.atLeast === 0) return;
    const run = this.#slab.take();
    this.#items.push(run);
    this.#sealed += run.length;
  }

  #pump(): void {
    if (this.#pumping) return;
    this.#pumping = true;
    try {
      while (!this.#failure && this.#step());
    } catch (error) {
      this.#owner.fail(error);
    } finally {
      this.#pumping = false;
    }
    this.settleWaiters();
  }

  #step(): boolean {
    const idle = this.#inFlight === 0;
    if (idle && this.#items.length === 0) this.#seal();
    const item = this.#items.first;
    if (item === undefined || !(idle || (this.#accepting && typeof item !== 'function'))) return false;
    if (typeof item === 'function') {
      this.#items.shift();
      item();
      return true;
    }
    const from = this.#sentOfFirst;
    const bytes = item.length <= MAX_WRITE ? item : item.subarray(from, from + MAX_WRITE);
    const size = bytes.length;
    this.#sentOfFirst = (from + size) % item.length;
    if (this.#sentOfFirst === 0) this.#items.shift();
    this.#inFlight++;
    this.#accepting = this.#transport.write(bytes, (error) => this.#sent(size, error)) === true;
    return true;
  }

  #sent(size: number, error: unknown): void {
    if (this.#failure) return;
    if (error) {
      this.#owner.fail(error);
      return;
    }
    this.#inFlight--;
    this.#sealed -= size;
    this.written += size;
    this.#owner.afterWriting(true);
    this.#pump();
  }
}
