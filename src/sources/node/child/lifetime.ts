import type { ChildProcess } from 'node:child_process';
import type { SchedulerLike } from 'rxjs';
import { Waiters } from '../../../connection/waiters.js';
import { IdleTimer } from '../../../flow/idle-timer.js';

/** How a child process ended: by itself with a `code`, or by a `signal`. The other is `null`. */
export interface ExitStatus {
  /** The exit code. */
  readonly code: number | null;
  /** The name of the signal. */
  readonly signal: NodeJS.Signals | null;
}

const GRACE_MS = 1000;

/** Watches for a child's exit, and brings it about. */
export class Lifetime {
  status: ExitStatus | undefined;
  readonly #child: ChildProcess;
  readonly #killTimeout: number;
  readonly #scheduler: SchedulerLike;
  readonly #untilExit = new Waiters();
  #timer: IdleTimer | undefined;
  #terminating = false;

  constructor(child: ChildProcess, killTimeout: number, scheduler: SchedulerLike) {
    this.#child = child;
    this.#killTimeout = killTimeout;
    this.#scheduler = scheduler;
    // Not `close`, which also waits for any grandchild that holds the pipes.
    child.once('exit', (code, signal) => {
      this.status = { code, signal };
      this.#timer?.stop();
      this.#untilExit.settle(undefined);
    });
  }

  /** Returns what cancels the wait. */
  whenExited(callback: (status: ExitStatus) => void): (() => void) | undefined {
    const tell = (): void => callback(this.status as ExitStatus);
    return this.status ? void tell() : this.#untilExit.add(tell, tell);
  }

  /** Gives the child a moment to leave by itself. */
  terminateSoon(): void {
    if (!this.status && !this.#timer) this.#after(GRACE_MS, () => this.terminate());
  }

  terminate(): void {
    if (this.status || this.#terminating) return;
    this.#terminating = true;
    this.#child.kill('SIGTERM');
    this.#after(this.#killTimeout, () => {
      this.#timer?.stop();
      this.#child.kill('SIGKILL');
    });
  }

  #after(ms: number, step: () => void): void {
    this.#timer?.stop();
    this.#timer = new IdleTimer(ms, step, this.#scheduler);
  }
}
