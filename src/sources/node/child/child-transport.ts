// Invariant: the input ends when the child has exited and its stdout is read to the end. A child closes stdout a moment
// before it exits, or long before; ending the connection then would kill it in the middle of its work.

import type { ChildProcessByStdio } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import type { SchedulerLike } from 'rxjs';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import { WireError } from '../../../core/wire-error.js';
import { IdleTimer } from '../../../flow/idle-timer.js';
import type { Lifetime } from './lifetime.js';

export type Child = ChildProcessByStdio<Writable, Readable, Readable | null>;

const LOOK_FOR_CLOSE_MS = 100;

/** A transport over the stdin and stdout of a child process. */
export class ChildTransport implements Transport<Child> {
  readonly handle: Child;
  readonly #lifetime: Lifetime;
  readonly #isClosing: () => boolean;
  readonly #scheduler: SchedulerLike;
  #sink: TransportSink | undefined;
  #paused = false;
  #destroyed = false;
  #writeFailure: WireError | undefined;
  #closeWatch: IdleTimer | undefined;

  constructor(child: Child, lifetime: Lifetime, scheduler: SchedulerLike, isClosing: () => boolean) {
    this.#scheduler = scheduler;
    this.handle = child;
    this.#lifetime = lifetime;
    this.#isClosing = isClosing;
  }

  start(sink: TransportSink): void {
    const { stdin, stdout } = this.handle;
    const finish = (): void => (this.#writeFailure ? sink.error(this.#writeFailure) : sink.close());
    this.#sink = sink;
    // The callback of the write that failed hears of it.
    stdin.on('error', () => {});
    stdout
      .on('data', (bytes) => sink.data(bytes))
      .on('error', (error) => sink.error(error))
      .on('end', () => this.#lifetime.whenExited(finish))
      // Node resumes the pipes of a child that has exited.
      .on('resume', () => this.#paused && stdout.pause());
  }

  pause(): void {
    this.#paused = true;
    this.#closeWatch?.suspend(true);
    this.handle.stdout.pause();
  }

  resume(): void {
    this.#paused = false;
    this.#closeWatch?.suspend(false);
    this.handle.stdout.resume();
  }

  write(bytes: Uint8Array, done: () => void): boolean {
    const { stdin } = this.handle;
    stdin.write(bytes, (error) => (error || (stdin.destroyed && !taken) ? this.#refused(error) : done()));
    const taken = stdin.writableLength === 0 && stdin.writable;
    return taken;
  }

  end(done: () => void): void {
    // All that was written has been taken, so it is no failure if the child has closed its end first.
    this.handle.stdin.end();
    if (this.#isClosing()) this.#lifetime.terminateSoon();
    done();
  }

  destroy(): void {
    if (this.#destroyed) return;
    this.#destroyed = true;
    this.#closeWatch?.stop();
    this.#lifetime.terminate();
    this.handle.stdin.destroy();
    // A child that prints while it cleans up would die of a closed pipe, or hang on a full one.
    this.resume();
    this.#lifetime.whenGone(() => this.handle.stdout.destroy());
  }

  /** A child that has read enough, as `head` does, still has its answer to give. The failure comes behind that. */
  #refused(cause: unknown): void {
    const message = 'The child closed its stdin before it had taken all that was written';
    this.#writeFailure ??= new WireError('EPIPE', message, { cause: cause ?? undefined });
    const failIfClosing = (): void => void (this.#isClosing() && this.#sink?.error(this.#writeFailure));
    failIfClosing();
    if (this.#destroyed) return;
    // A later close would wait behind this write, and so never reach `end`. One that finds us paused calls `resume`.
    this.#closeWatch ??= new IdleTimer(LOOK_FOR_CLOSE_MS, failIfClosing, this.#scheduler);
    this.#closeWatch.suspend(this.#paused);
  }
}
