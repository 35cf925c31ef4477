// Invariant: readers are called only from `drain`, which never runs inside itself. Whatever a reader does from its
// callback, the stack stays flat and frames keep their order.

import type { Subscriber } from 'rxjs';
import { ByteBuffer, takeAll } from '../../core/byte-buffer.js';
import { type Failure, ignore } from '../../core/callbacks.js';
import { NEED_MORE, type ReadCodec } from '../../core/codec.js';
import { Driver, truncationError } from '../../core/driver.js';
import { lossOf } from '../../core/losses.js';
import { WireError } from '../../core/wire-error.js';
import { announceWorkload, swapValve } from '../../flow/call-stack.js';
import { Valve } from '../../flow/valve.js';
import type { Settings } from '../options.js';
import { Brake } from './brake.js';
import { WaitingList, type WaitingRead } from './waiting-list.js';

export interface ReadQueueOwner {
  readonly settings: Settings;
  /** The queue has done what it can; whether it wants more input may have changed. */
  afterReading(): void;
  /** A reply could not be framed, so no later reply can be trusted to reach its own request. */
  destroy(error: unknown): void;
}

/** The calls of a standing reader that matches replies by their order, and so cannot have one skipped. */
export interface OrderedCalls {
  waiting(): boolean;
  /** One whole frame was lost. Fails the call that it answered, or returns false if that cannot be told. */
  failFirst(error: unknown): boolean;
}

/** How an attempt to serve a reader ended: something happened, or it needs bytes that have not arrived. */
type Attempt = 'progressed' | 'starved';

class StandingReader {
  constructor(
    readonly queue: ReadQueue,
    readonly driver: Driver<unknown>,
    readonly subscriber: Subscriber<unknown>,
  ) {}

  get calls(): OrderedCalls | undefined {
    return (this.driver.codec as { calls?: OrderedCalls }).calls;
  }

  unsubscribe(): void {
    this.queue.leave(this);
  }
}

function unansweredError(buffer: ByteBuffer): WireError {
  return buffer.length > 0
    ? truncationError(buffer)
    : buffer.error('EPIPE', 'The input ended while a read was waiting');
}

function secondReaderError(): WireError {
  const cure = "give its frames to several with RxJS's connect((frames) => merge(…)), or with share() inside a session";
  return new WireError('EBUSY', `The connection already has a standing reader; ${cure}`);
}

/** Hands buffered input to the queued reads, in order, and what they do not claim to the standing reader. */
export class ReadQueue {
  readonly buffer = new ByteBuffer();
  readonly valve = new Valve(this.drain.bind(this));
  readonly waiting = new WaitingList();
  /** A reader is waiting for bytes that have not arrived. */
  hungry = false;
  /** Why the readers were sent away, once they have been. */
  evicted: WireError | undefined;
  readonly #owner: ReadQueueOwner;
  #standing: StandingReader | undefined;
  /** The driver of the latest queued read. The next read of the same codec goes on with it, as an operator would. */
  #driver: Driver<unknown> | undefined;
  #failure: Failure | undefined;
  /** Changes that wait until no reader is being called. */
  #betweenFrames: (() => void)[] | undefined;
  #draining = false;
  /** The buffer is to be emptied as soon as no decoder is looking at it. */
  #discarding = false;
  #replyAwaited = 0;
  #brake: Brake | undefined;

  constructor(owner: ReadQueueOwner) {
    this.#owner = owner;
    this.buffer.reader = this;
  }

  /** Whether a frame that was skipped now could leave a reply to the wrong request. */
  get replyDue(): boolean {
    if (this.waiting.first?.kind === 'peek') return false;
    return this.waiting.requests > 0 || this.#standing?.calls?.waiting() === true;
  }

  /** Our own side is the reason that nothing is read. A queued read overrides holds, but not an explicit pause. */
  get stalled(): boolean {
    const read = this.waiting.first;
    if (read) return this.valve.paused || read.valve?.held === true;
    return this.#replyAwaited > 0 ? this.valve.paused : this.valve.held;
  }

  /** Counts a wait for a reply that comes through the standing reader. It overrides holds, as a queued read does. */
  awaitReply(change: 1 | -1): void {
    this.#replyAwaited += change;
    if (this.valve.held) this.drain();
  }

  /** Makes the standing reader. One that comes during an emission waits, as the present one may be about to leave. */
  stand<T>(codec: ReadCodec<T>, subscriber: Subscriber<T>): void {
    this.#brake?.attempt();
    this.#doBetweenFrames(() => {
      if (subscriber.closed) return;
      if (this.#standing) {
        this.#end(() => subscriber.error(secondReaderError()));
        return;
      }
      this.#standing = new StandingReader(this, new Driver(codec, true), subscriber);
      subscriber.add(this.#standing);
    });
    this.drain();
  }

  /** Puts a read in the queue without serving it. */
  enqueue(read: WaitingRead, atFront: boolean): void {
    announceWorkload(this.valve);
    this.#brake?.attempt();
    // Who asks for the rest of a reply again gets it.
    const { first } = this.waiting;
    if (atFront && read.rest && first?.kind === 'skip') this.waiting.remove(first);
    this.waiting.add(read, atFront);
  }

  /** Ends an operation that was over as soon as it started. */
  turnAway(tell: () => void): void {
    this.#brake?.attempt();
    this.#end(tell);
  }

  leave(standing: StandingReader): void {
    if (this.#standing !== standing) return;
    this.#standing = undefined;
    this.drain();
  }

  cancel(read: WaitingRead): void {
    if (!read.listed) return;
    this.#withdraw(read);
    this.drain();
  }

  /** Fails the reads that are waiting now, as if each were cancelled. */
  failWaiting(error: unknown): void {
    const rejects = this.waiting.toArray().map((read) => {
      const { reject } = read;
      this.#withdraw(read);
      return reject;
    });
    this.#doBetweenFrames(() => {
      for (const reject of rejects) reject(error);
    });
    this.drain();
  }

  /** No more input will come. Readers get the error after the frames that are buffered. */
  fail(error: unknown): void {
    this.#failure ??= { error };
  }

  /** As {@link fail}, but the next `drain` first drops what is buffered. */
  discard(error: unknown): void {
    this.fail(error);
    this.#discarding = true;
    this.#doBetweenFrames(() => {
      this.#discarding = false;
      takeAll(this.buffer);
    });
  }

  /** Has the next `drain` send today's readers away: the queued with `error`, the standing one with a completion. */
  evict(error: WireError): void {
    this.evicted ??= error;
    const reads = this.waiting.toArray();
    for (const read of reads) this.waiting.remove(read);
    this.#doBetweenFrames(() => {
      // Looked up only now: after `c.pipe(lines()).subscribe(); c.close()` in a callback, that reader has just come in.
      const standing = this.#standing;
      this.#standing = undefined;
      for (const read of reads) read.reject(error);
      standing?.subscriber.complete();
    });
  }

  drain(): void {
    if (this.#draining) return;
    this.#draining = true;
    const outer = swapValve(undefined);
    try {
      this.#serve();
      this.buffer.compact();
    } finally {
      swapValve(outer);
      this.#draining = false;
    }
    this.#owner.afterReading();
  }

  #doBetweenFrames(work: () => void): void {
    this.#betweenFrames ??= [];
    this.#betweenFrames.push(work);
  }

  #end(tell: () => void): void {
    this.#brake ??= new Brake(this.#owner.settings.scheduler);
    this.#brake.end(this.buffer.offset, tell);
  }

  /** A request that was sent keeps its place, and so does the rest of a reply, so that they reach no other request. */
  #withdraw(read: WaitingRead): void {
    read.resolve = ignore;
    read.reject = ignore;
    if (read.kind === 'request' || read.kind === 'skip') return;
    if (read.rest && this.waiting.hasRequestBehind(read)) read.skipInstead(read.rest());
    else this.waiting.remove(read);
  }

  get #over(): boolean {
    return this.buffer.finished || this.#failure !== undefined;
  }

  #serve(): void {
    let attempt: Attempt = 'progressed';
    while (attempt === 'progressed') {
      while (this.#betweenFrames) {
        const works = this.#betweenFrames;
        this.#betweenFrames = undefined;
        for (const work of works) work();
      }
      const read = this.waiting.first;
      // A hold stops frames only: once they have all been read, the end or the error still goes out.
      if (this.stalled && !(this.#over && this.buffer.size === 0)) break;
      if (read) attempt = this.#serveRead(read);
      else if (this.#standing) attempt = this.#serveStanding(this.#standing);
      else break;
    }
    this.hungry = attempt === 'starved';
  }

  #serveRead(read: WaitingRead): Attempt {
    const driver = this.#driver?.codec === read.codec ? this.#driver : new Driver(read.codec, false);
    this.#driver = driver;
    driver.peeks = read.kind === 'peek';
    let frame: unknown;
    try {
      frame = driver.next(this.buffer);
    } catch (error) {
      const outOfStep = !driver.inStep && this.#misplacesReplies(read);
      if (!driver.inStep || read.kind === 'peek') this.#driver = undefined;
      this.waiting.remove(read);
      if (outOfStep) this.#owner.destroy(error);
      this.#end(() => read.reject(error));
      return 'progressed';
    }
    if (this.#discarding) return 'progressed';
    if (frame === NEED_MORE) {
      if (this.#over) this.#cutShort(read);
      return read.listed ? 'starved' : 'progressed';
    }
    // The decoder of a peek has moved on, but the stream has not.
    if (read.kind === 'peek') this.#driver = undefined;
    this.waiting.remove(read);
    read.resolve(frame);
    return 'progressed';
  }

  #cutShort(read: WaitingRead): void {
    const error = this.#failure ? this.#failure.error : unansweredError(this.buffer);
    if (this.#misplacesReplies(read)) takeAll(this.buffer);
    this.#driver = undefined;
    this.waiting.remove(read);
    this.#end(() => read.reject(error));
  }

  /** Whether bytes that `read` fails on and leaves behind could pass for the reply to a request. */
  #misplacesReplies(read: WaitingRead): boolean {
    return read.kind !== 'peek' && this.waiting.requests > 0;
  }

  #serveStanding(standing: StandingReader): Attempt {
    const { subscriber } = standing;
    const { buffer } = this;
    let failure: Failure | undefined;
    swapValve(this.valve);
    try {
      if (this.#emitFrames(standing) === 'progressed') return 'progressed';
      if (!this.#over) return 'starved';
      failure = this.#failure ?? (buffer.length > 0 ? { error: truncationError(buffer) } : undefined);
    } catch (error) {
      if (lossOf(error) && standing.calls?.waiting()) {
        if (standing.driver.inStep && standing.calls.failFirst(error)) return 'progressed';
        this.#owner.destroy(error);
      }
      failure = { error };
    } finally {
      swapValve(undefined);
    }
    this.#standing = undefined;
    this.#end(() => (failure ? subscriber.error(failure.error) : subscriber.complete()));
    return 'progressed';
  }

  /** The hot loop, alone in its function as that of `decode` is. */
  #emitFrames(standing: StandingReader): Attempt {
    const { driver, subscriber } = standing;
    const { buffer, valve, waiting } = this;
    do {
      const frame = driver.next(buffer);
      if (frame === NEED_MORE) return 'starved';
      if (!this.#discarding) subscriber.next(frame);
    } while (!valve.held && !waiting.first && this.#standing === standing && !this.#betweenFrames);
    return 'progressed';
  }
}
