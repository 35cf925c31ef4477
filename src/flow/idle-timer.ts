import { asyncScheduler, type SchedulerLike, type Subscription } from 'rxjs';

/** `setTimeout` fires at once for anything longer. */
export const LONGEST_DELAY = 0x7fff_ffff;

/**
 * Calls back after each `ms` without a `touch`; never if `ms` is 0 or `Infinity`. A touch only notes the time, and the
 * timer looks at that when it fires: resetting a real timer for every chunk costs sixteen times as much.
 */
export class IdleTimer {
  readonly #ms: number;
  readonly #onIdle: () => void;
  readonly #scheduler: SchedulerLike;
  #action: Subscription | undefined;
  #deadline = 0;
  /** When the scheduled action is meant to run. Judging by this, not by the clock, survives a jump of the clock. */
  #dueAt = 0;
  #suspendedAt: number | undefined;
  #running: boolean;
  #lastLook = false;

  constructor(ms: number, onIdle: () => void, scheduler: SchedulerLike = asyncScheduler) {
    this.#ms = ms;
    this.#onIdle = onIdle;
    this.#scheduler = scheduler;
    this.#running = ms > 0 && ms < Infinity;
    if (this.#running) this.#arm(ms);
  }

  touch(): void {
    if (this.#running) this.#deadline = (this.#suspendedAt ?? this.#scheduler.now()) + this.#ms;
  }

  /** Stops the clock, or lets it go on from where it stopped. */
  suspend(suspended: boolean): void {
    if (!this.#running || suspended === (this.#suspendedAt !== undefined)) return;
    const now = this.#scheduler.now();
    const left = Math.min(this.#ms, Math.max(0, this.#deadline - (this.#suspendedAt ?? now)));
    this.#suspendedAt = suspended ? now : undefined;
    if (suspended) return;
    if (this.#action) this.#deadline = now + left;
    else this.#arm(left);
  }

  stop(): void {
    this.#running = false;
    this.#action?.unsubscribe();
  }

  #arm(delay: number, lastLook = false): void {
    const step = Math.min(delay, LONGEST_DELAY);
    const now = this.#scheduler.now();
    this.#deadline = now + delay;
    this.#dueAt = now + step;
    this.#lastLook = lastLook;
    this.#action = this.#scheduler.schedule(IdleTimer.#wakeUp, step, this);
  }

  /** Static, to spare each of many idle connections a closure. */
  static #wakeUp(timer?: IdleTimer): void {
    if (timer) timer.#wake();
  }

  #wake(): void {
    this.#action?.unsubscribe();
    this.#action = undefined;
    if (!this.#running || this.#suspendedAt !== undefined) return;
    const left = this.#deadline - this.#dueAt;
    if (left !== 0) {
      this.#arm(left > 0 ? Math.min(left, this.#ms) : this.#ms);
    } else if (!this.#lastLook) {
      // After a blocked event loop, timers run before I/O: input that came in time gets one turn to show itself.
      this.#arm(0, true);
    } else {
      this.#arm(this.#ms);
      this.#onIdle();
    }
  }
}
