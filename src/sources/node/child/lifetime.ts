import type { ChildProcess } from 'node:child_process';
import type { SchedulerLike } from 'rxjs';
import { Waiters } from '../../../connection/waiters.js';
import { IdleTimer } from '../../../flow/idle-timer.js';
import { signalGroup } from './process-group.js';

/** How a child process ended: by itself with a `code`, or by a `signal`. The other is `null`. */
export interface ExitStatus {
  /** The exit code. */
  readonly code: number | null;
  /** The name of the signal. */
  readonly signal: NodeJS.Signals | null;
}

/** How a child is made to end. */
export interface KillSettings {
  readonly killSignal: NodeJS.Signals | number;
  readonly killTimeout: number;
  readonly killGroup: boolean;
}

const GRACE_MS = 1000;
/** No event tells that a process group has emptied. */
const LOOK_AT_GROUP_MS = 50;

/** Watches for a child's exit, and brings it about. It is gone once it has exited, with its group if that is ours. */
export class Lifetime {
  status: ExitStatus | undefined;
  readonly #child: ChildProcess;
  readonly #settings: KillSettings;
  readonly #scheduler: SchedulerLike;
  readonly #untilExit = new Waiters();
  readonly #untilGone = new Waiters();
  #timer: IdleTimer | undefined;
  #groupWatch: IdleTimer | undefined;
  #phase: 'running' | 'terminating' | 'killed' | 'gone' = 'running';

  constructor(child: ChildProcess, settings: KillSettings, scheduler: SchedulerLike) {
    this.#child = child;
    this.#settings = settings;
    this.#scheduler = scheduler;
    // Not `close`, which also waits for any grandchild that holds the pipes.
    child.once('exit', (code, signal) => {
      this.status = { code, signal };
      this.#look();
      this.#untilExit.settle(undefined);
    });
  }

  /** Returns what cancels the wait. */
  whenExited(callback: (status: ExitStatus) => void): (() => void) | undefined {
    const tell = (): void => callback(this.status as ExitStatus);
    return this.status ? void tell() : this.#untilExit.add(tell, tell);
  }

  /** Only after {@link terminate}. */
  whenGone(callback: () => void): void {
    if (this.#phase === 'gone') callback();
    else this.#untilGone.add(callback, callback);
  }

  /** Gives the child a moment to leave by itself. */
  terminateSoon(): void {
    if (this.#phase === 'running' && !this.#timer) this.#after(GRACE_MS, () => this.terminate());
  }

  terminate(): void {
    if (this.#phase !== 'running') return;
    this.#phase = 'terminating';
    this.#send(this.#settings.killSignal);
    this.#after(this.#settings.killTimeout, () => {
      this.#timer?.stop();
      this.#phase = 'killed';
      this.#send('SIGKILL');
      this.#look();
    });
    this.#look();
  }

  #send(signal: NodeJS.Signals | number): void {
    if (this.#settings.killGroup) signalGroup(this.#child, signal);
    else this.#child.kill(signal);
  }

  /** An empty group is never signalled again, as its number is free for another. */
  #look(): void {
    if (!this.status) return;
    // After SIGKILL, what is left are zombies that only their new parent can remove.
    if (this.#settings.killGroup && this.#phase !== 'killed' && signalGroup(this.#child, 0)) {
      if (this.#phase !== 'terminating') return;
      this.#groupWatch ??= new IdleTimer(LOOK_AT_GROUP_MS, () => this.#look(), this.#scheduler);
      return;
    }
    this.#phase = 'gone';
    this.#timer?.stop();
    this.#groupWatch?.stop();
    this.#untilGone.settle(undefined);
  }

  #after(ms: number, step: () => void): void {
    this.#timer?.stop();
    this.#timer = new IdleTimer(ms, step, this.#scheduler);
  }
}
