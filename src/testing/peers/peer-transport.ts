import { type SchedulerLike, Subscription } from 'rxjs';
import type { Transport, TransportSink } from '../../connection/transport.js';
import { Queue } from '../../core/queue.js';
import { type Moment, PauseLog } from '../shared/timeline.js';
import { Pipe } from './pipe.js';

/** One connection to a virtual peer: a transport on one side, and on the other what the peer does and has seen. */
export class PeerTransport implements Transport {
  /** What the peer sends. */
  readonly input: Pipe;
  /** What the peer has taken: bytes, then the half-close, or an error if the connection was dropped without one. */
  readonly written: Moment[] = [];
  readonly pauses = new PauseLog();
  /** Closed when the connection is gone. */
  readonly lifetime = new Subscription();
  readonly #scheduler: SchedulerLike;
  readonly #untaken = new Queue<() => void>();
  #endsWithUs: boolean;
  #stalled = false;
  #over = false;

  /** A peer that `endsWithUs` answers our half-close with its own. */
  constructor(scheduler: SchedulerLike, endsWithUs: boolean) {
    this.input = new Pipe({ latency: 0, chunkSize: Infinity, capacity: Infinity, scheduler });
    this.#scheduler = scheduler;
    this.#endsWithUs = endsWithUs;
  }

  start(sink: TransportSink): void {
    this.input.start(sink);
  }

  pause(): void {
    this.pauses.note(this.#scheduler.now(), true);
    this.input.setPaused(true);
  }

  resume(): void {
    this.pauses.note(this.#scheduler.now(), false);
    this.input.setPaused(false);
  }

  write(bytes: Uint8Array, done: () => void): void {
    this.#offer(() => {
      this.#note('N', new Uint8Array(bytes));
      done();
    });
  }

  end(done: () => void): void {
    this.#offer(() => {
      this.#note('C');
      this.#over = true;
      done();
      this.#answerEnd();
    });
  }

  destroy(): void {
    if (!this.#over) this.#note('E', 'error');
    this.#over = true;
    this.#untaken.clear();
    this.input.stop();
    this.lifetime.unsubscribe();
  }

  reset(error: unknown): void {
    // The peer that resets hears nothing more, so our leaving is no event for it.
    this.#over = true;
    this.input.reset(error);
  }

  setStalled(stalled: boolean): void {
    this.#stalled = stalled;
    while (!this.#stalled && this.#untaken.length > 0) this.#untaken.shift()();
  }

  /** From now on, the peer answers our half-close with its own. */
  endWithUs(): void {
    this.#endsWithUs = true;
    this.#answerEnd();
  }

  #answerEnd(): void {
    if (this.#endsWithUs && this.#over && !this.input.ended) this.input.end();
  }

  #offer(take: () => void): void {
    this.#untaken.push(take);
    this.setStalled(this.#stalled);
  }

  #note(kind: Moment['kind'], value?: unknown): void {
    this.written.push({ frame: this.#scheduler.now(), kind, value });
  }
}
