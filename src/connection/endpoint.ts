// Invariant: each direction ends once, and the endpoint is over once: when both have ended, or at a failure. After
// that it holds no timer and no transport, but what is buffered can still be read.

import { takeAll } from '../core/byte-buffer.js';
import type { Failure } from '../core/callbacks.js';
import { WireError } from '../core/wire-error.js';
import { type Activity, Clocks, type ClocksOwner } from './clocks.js';
import { CloseTimers } from './close-timers.js';
import { Inlet, Splice } from './layer-splice.js';
import type { Settings } from './options.js';
import { HoldWatch } from './reading/hold-watch.js';
import { ReadQueue, type ReadQueueOwner } from './reading/read-queue.js';
import type { Layer, Transport, TransportSink } from './transport.js';
import { Waiters } from './waiters.js';
import { WriteQueue, type WriteQueueOwner } from './writing/write-queue.js';

const CLOSED = 'The connection is closed';

/** After `close()` it is flushing what is queued, and then lingering for the peer's end. Any phase can lead to over. */
type Phase = 'open' | 'flushing' | 'lingering' | 'over';

/** Tells an endpoint what its transport reports. */
class Reports implements TransportSink {
  constructor(readonly endpoint: Endpoint) {}

  data(bytes: Uint8Array): void {
    this.endpoint.received(bytes);
  }

  end(): void {
    this.endpoint.peerEnded();
  }

  error(error: unknown): void {
    this.endpoint.fail(error);
  }

  close(): void {
    this.endpoint.transportClosed();
  }
}

/** The state machine behind a `Connection`: joins its queues and clocks to a transport, and ends them together. */
export class Endpoint implements ReadQueueOwner, WriteQueueOwner, ClocksOwner {
  readonly settings: Settings;
  readonly reads: ReadQueue;
  readonly writes: WriteQueue;
  readonly clocks: Clocks;
  readonly holdWatch: HoldWatch | undefined;
  bytesRead = 0;
  /** Set by a session that ends with its input. */
  onReading: (() => void) | undefined;
  #phase: Phase = 'open';
  readonly #base: Transport;
  #transport: Transport;
  #inlet = new Inlet(new Reports(this));
  #paused = false;
  #readEnded = false;
  #writeEnded = false;
  #closeTimers: CloseTimers | undefined;
  #failure: Failure | undefined;
  #untilOver: Waiters | undefined;
  /** The stream position after the last round of reading, and how much we had sent by the last one that got further. */
  #readTo = 0;
  #answered = 0;
  #untilInputEnded: Waiters | undefined;

  constructor(transport: Transport, settings: Settings) {
    this.settings = settings;
    this.#base = transport;
    this.#transport = transport;
    this.reads = new ReadQueue(this);
    this.writes = new WriteQueue(this, transport, settings);
    this.clocks = new Clocks(this, settings.scheduler);
    const { holdTimeout, scheduler } = settings;
    if (holdTimeout > 0) this.holdWatch = new HoldWatch(this.reads, holdTimeout, scheduler, this.destroy.bind(this));
    transport.start(this.#inlet);
    this.clocks.setTimeouts(settings);
  }

  get over(): boolean {
    return this.#phase === 'over';
  }

  /** No more input will come, and all that came has been read. */
  get spent(): boolean {
    return (this.over || this.#readEnded) && this.reads.buffer.size === 0;
  }

  /** `close()` has been called, or all is over. */
  get closing(): boolean {
    return this.#phase !== 'open';
  }

  received(bytes: Uint8Array): void {
    if (this.over || this.#readEnded || bytes.length === 0) return;
    if (this.closing) {
      this.#closeTimers?.afterInput();
      return;
    }
    const unstoppable = this.#paused;
    this.bytesRead += bytes.length;
    this.clocks.touch('read');
    this.reads.buffer.push(bytes);
    this.reads.drain();
    if (unstoppable) this.#checkReadBuffer();
  }

  peerEnded(): void {
    if (this.over || this.#readEnded) return;
    this.#readEnded = true;
    // What a close has discarded makes the buffered input incomplete, however the peer ends it.
    if (!this.closing) this.reads.buffer.finished = true;
    this.reads.drain();
    if (this.#readEnded) this.#untilInputEnded?.settle(undefined);
    if (this.#readEnded && this.#writeEnded) this.#finish();
  }

  fail(error: unknown): void {
    // All was sent and no more is wanted, so a reset now is only the peer's way to leave, unless it cuts an upload off.
    this.#finish(this.#phase === 'lingering' && !this.#closeTimers?.uploading ? undefined : { error });
  }

  transportClosed(): void {
    if (this.over) return;
    if (!this.closing) this.reads.buffer.finished = true;
    const unsent = this.writes.buffered;
    if (unsent === 0) this.#finish();
    else this.fail(new WireError('EPIPE', `The peer closed the connection with ${unsent} bytes unsent`));
  }

  afterReading(): void {
    const { hungry, buffer, valve } = this.reads;
    const progressed = buffer.offset !== this.#readTo;
    this.#readTo = buffer.offset;
    this.holdWatch?.afterReading(progressed);
    this.onReading?.();
    if (this.closing) return;
    // While output is queued, input answers what went long before, as the acknowledgements of an upload do.
    if (progressed && this.writes.empty) this.#answered = this.writes.written;
    if (hungry && this.#checkReadBuffer()) return;
    const { highWaterMark, maxReadBuffer } = this.settings;
    const wasPaused = this.#paused;
    this.#paused = valve.paused || (!hungry && buffer.size >= Math.min(highWaterMark, maxReadBuffer));
    this.clocks.refresh();
    if (this.#paused === wasPaused || this.#readEnded) return;
    if (this.#paused) this.#transport.pause();
    else this.#transport.resume();
  }

  afterWriting(progressed: boolean): void {
    if (progressed) {
      this.clocks.touch('write');
      this.#closeTimers?.afterWriting();
    }
    this.clocks.refresh();
  }

  afterHalfClose(): void {
    if (this.over) return;
    this.#writeEnded = true;
    this.clocks.refresh();
    if (this.#readEnded) this.#finish();
    else if (this.closing) this.#linger();
  }

  expects(activity: Activity): boolean {
    if (activity === 'write') return !this.#writeEnded;
    const unsent = !this.writes.empty;
    if (activity === 'progress') return unsent;
    const listening = !this.#paused && !this.reads.stalled;
    return activity === 'read' ? listening && !this.#readEnded : listening || unsent;
  }

  endWriting(): void {
    this.writes.end(() => new WireError('EPIPE', 'Cannot write after end()'));
  }

  /** `reason` is what later users of the connection are told. */
  closeGracefully(reason = CLOSED): void {
    const cancelled = new WireError('ECANCELED', reason);
    // Also when the transport has gone first, as readers may still be at work on what it left.
    this.reads.evict(cancelled);
    if (!this.closing) this.#startClosing(reason, cancelled);
    this.reads.drain();
  }

  /** Unlike a failure of the transport, this also drops the input that is buffered. */
  destroy(error: unknown): void {
    if (this.over && this.reads.buffer.size === 0) return;
    const reason = error ?? new WireError('ECANCELED', 'The connection was destroyed');
    this.reads.discard(reason);
    if (this.over) {
      this.reads.drain();
      return;
    }
    this.writes.abort(reason);
    this.#finish(error === undefined ? undefined : { error });
  }

  wrap(layer: Layer): void {
    if (this.writes.refusal) throw this.writes.refusal();
    const { buffer } = this.reads;
    const inner = this.#transport;
    this.bytesRead -= buffer.size;
    const splice = new Splice(inner, this.#inlet, takeAll(buffer), this.#readEnded, this.#paused);
    buffer.finished = false;
    this.#readEnded = false;
    this.#inlet = new Inlet(new Reports(this));
    this.#paused = false;
    try {
      const outer = layer(splice);
      this.#transport = outer;
      // The layer must be started before it is written to, but its first input may already cause a write.
      this.writes.switchTo(
        outer,
        () => splice.open(),
        () => outer.start(this.#inlet),
      );
    } catch (error) {
      this.destroy(error);
      throw error;
    }
    this.reads.drain();
  }

  /** Calls back once the endpoint is over. Returns what cancels the wait. */
  whenOver(resolve: () => void, reject: (error: unknown) => void): (() => void) | undefined {
    if (this.over) return void (this.#failure ? reject(this.#failure.error) : resolve());
    this.#untilOver ??= new Waiters();
    return this.#untilOver.add(resolve, reject);
  }

  whenInputEnded(resolve: () => void): (() => void) | undefined {
    if (this.over || this.#readEnded) return void resolve();
    this.#untilInputEnded ??= new Waiters();
    return this.#untilInputEnded.add(resolve, resolve);
  }

  #startClosing(reason: string, cancelled: WireError): void {
    this.#phase = 'flushing';
    this.#closeTimers = new CloseTimers(this.settings, this.reads.buffer.size > 0, (failure) => this.#finish(failure));
    this.clocks.stop();
    if (this.#writeEnded) this.#linger();
    if (!this.#readEnded) this.reads.fail(cancelled);
    this.writes.end(() => new WireError('EPIPE', reason));
    if (this.#paused && !this.over) this.#transport.resume();
  }

  #linger(): void {
    this.#phase = 'lingering';
    this.#closeTimers?.awaitPeer(this.writes.written - this.#answered);
  }

  /** Returns whether the buffer was over its bound. */
  #checkReadBuffer(): boolean {
    const { buffer, hungry } = this.reads;
    const { maxReadBuffer } = this.settings;
    if (buffer.size <= maxReadBuffer) return false;
    const why = hungry ? 'without making a frame' : 'from a source that cannot be paused';
    this.fail(buffer.error('ENOSPC', `More than ${maxReadBuffer} bytes (maxReadBuffer) piled up ${why}`));
    return true;
  }

  #finish(failure?: Failure): void {
    if (this.over) return;
    this.#phase = 'over';
    this.#failure = failure;
    this.clocks.stop();
    this.#closeTimers?.stop();
    if (failure) {
      const { error } = failure;
      const message = `The connection has failed (${error instanceof Error ? error.message : String(error)})`;
      this.writes.refusal = () => new WireError('EPIPE', message, { cause: error });
      this.writes.abort(error);
      this.reads.fail(error);
    }
    this.writes.refusal ??= () => new WireError('EPIPE', CLOSED);
    this.writes.dropSteps();
    this.#transport.destroy();
    if (this.#transport !== this.#base) this.#base.destroy();
    this.reads.drain();
    this.writes.settleWaiters();
    this.#untilInputEnded?.settle(undefined);
    this.#untilOver?.settle(failure);
  }
}
