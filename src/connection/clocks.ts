import type { SchedulerLike } from 'rxjs';
import { WireError } from '../core/wire-error.js';
import { IdleTimer } from '../flow/idle-timer.js';
import { TIMEOUT_NAMES, type Timeouts } from './options.js';

/** What a clock listens for. `'progress'` is writing too, but runs only while something is unsent. */
export type Activity = 'read' | 'write' | 'both' | 'progress';

export interface ClocksOwner {
  /** Whether silence of this kind says anything about the peer just now. */
  expects(activity: Activity): boolean;
  fail(error: unknown): void;
}

interface Clock {
  readonly activity: Activity;
  readonly timer: IdleTimer;
  /** Set for the fatal timeouts. */
  readonly option?: keyof Timeouts;
}

const FATAL = {
  timeout: ['both', 'Nothing was read or written'],
  readTimeout: ['read', 'Nothing arrived'],
  writeTimeout: ['progress', 'The peer took none of the unsent data'],
} as const;

/** All timers of one connection that watch for silence. */
export class Clocks {
  // Replaced, never changed, so that a callback may add or remove a clock during a loop.
  #clocks: readonly Clock[] = [];
  #stopped = false;
  readonly #owner: ClocksOwner;
  readonly #scheduler: SchedulerLike;

  constructor(owner: ClocksOwner, scheduler: SchedulerLike) {
    this.#owner = owner;
    this.#scheduler = scheduler;
  }

  /** Calls `onIdle` at each silence of `ms`, until the returned function is called. */
  watch(activity: Activity, ms: number, onIdle: () => void, scheduler = this.#scheduler): () => void {
    const clock = { activity, timer: new IdleTimer(ms, onIdle, scheduler) };
    this.#add(clock);
    return () => this.#remove((each) => each === clock);
  }

  /** Restarts or removes the timeouts that are named, and leaves the others. */
  setTimeouts(timeouts: Timeouts): void {
    for (const option of TIMEOUT_NAMES) {
      const ms = timeouts[option];
      if (ms === undefined) continue;
      this.#remove((clock) => clock.option === option);
      if (ms === 0 || ms === Infinity) continue;
      const timer = new IdleTimer(ms, this.#expire.bind(this, option, ms), this.#scheduler);
      this.#add({ activity: FATAL[option][0], option, timer });
    }
  }

  touch(direction: 'read' | 'write'): void {
    for (const { activity, timer } of this.#clocks) {
      if (activity === 'both' || (activity === 'read') === (direction === 'read')) timer.touch();
    }
  }

  /** Stops and starts each clock, after a change in what the owner expects. */
  refresh(): void {
    for (const { activity, timer } of this.#clocks) timer.suspend(!this.#owner.expects(activity));
  }

  /** For good: once the connection is closing, no silence is the peer's fault. */
  stop(): void {
    this.#stopped = true;
    this.#remove(() => true);
  }

  #expire(option: keyof Timeouts, ms: number): void {
    this.#owner.fail(new WireError('ETIMEDOUT', `${FATAL[option][1]} for ${ms} ms (${option})`));
  }

  #add(clock: Clock): void {
    if (this.#stopped) clock.timer.stop();
    else this.#clocks = this.#clocks.concat(clock);
    this.refresh();
  }

  #remove(matches: (clock: Clock) => boolean): void {
    if (!this.#clocks.some(matches)) return;
    for (const clock of this.#clocks) if (matches(clock)) clock.timer.stop();
    this.#clocks = this.#clocks.filter((clock) => !matches(clock));
  }
}
