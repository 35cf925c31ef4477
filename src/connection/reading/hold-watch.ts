import type { SchedulerLike } from 'rxjs';
import { WireError } from '../../core/wire-error.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { blame, type Holder } from '../../flow/valve.js';
import type { ReadQueue } from './read-queue.js';

const CURES: Record<string, string> = {
  paced: 'A handler is stuck, or waits for a later value of the stream that it holds: get that with c.read() or rpc()',
  iterate: 'The body of the loop is stuck, or waits for a later value of its stream: get that with c.read() or rpc()',
  writeTo: "Its peer is not reading, and may be waiting for us to: set overflow to 'drop' or 'error'",
};

function stepsOf(holders: Holder[]): string {
  return holders.map(({ steps }) => steps?.()).join();
}

/** The clock of `holdTimeout`. Unlike the others it outlives the transport, as buffered input does. */
export class HoldWatch {
  /** Set by the session, which must not wait for a stuck handler to pass the error on. */
  onExpiry: ((error: WireError) => void) | undefined;
  readonly #reads: ReadQueue;
  readonly #ms: number;
  readonly #scheduler: SchedulerLike;
  readonly #destroy: (error: WireError) => void;
  #timer: IdleTimer | undefined;
  /** How far the holders had got when the clock last started. */
  #steps: string | undefined;

  constructor(reads: ReadQueue, ms: number, scheduler: SchedulerLike, destroy: (error: WireError) => void) {
    this.#reads = reads;
    this.#ms = ms;
    this.#scheduler = scheduler;
    this.#destroy = destroy;
  }

  afterReading(progressed: boolean): void {
    const { stalled, valve, buffer, evicted } = this.#reads;
    if (!stalled || valve.paused || buffer.size === 0 || evicted) {
      this.stop();
    } else if (progressed || !this.#timer) {
      this.#timer ??= new IdleTimer(this.#ms, () => this.#expire(), this.#scheduler);
      this.#timer.touch();
      this.#steps = stepsOf(this.#holders);
    }
  }

  stop(): void {
    this.#timer?.stop();
    this.#timer = undefined;
  }

  get #holders(): Holder[] {
    const { waiting, valve } = this.#reads;
    return blame(waiting.first?.valve ?? valve);
  }

  #expire(): void {
    const holders = this.#holders;
    const [holder] = holders;
    const before = this.#steps;
    this.#steps = stepsOf(holders);
    // In `c.pipe(textLines(), paced(save))` the connection is held while `save` works through a whole chunk.
    if (!holder || this.#steps !== before) return;
    const cure = holder.name in CURES ? `${CURES[holder.name]}, or put` : 'Put';
    const message = `${holder.name}() has kept input unread for ${this.#ms} ms (holdTimeout). ${cure} decouple() before it`;
    const error = new WireError('ETIMEDOUT', message);
    this.stop();
    this.#destroy(error);
    this.onExpiry?.(error);
  }
}
