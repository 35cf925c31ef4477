// Invariant: the input ends when the child has exited and its stdout is read to the end. A child closes stdout a moment
// before it exits, or long before; ending the connection then would kill it in the middle of its work.

import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import { WireError } from '../../../core/wire-error.js';
import type { Lifetime } from './lifetime.js';

/** A transport over the stdin and stdout of a child process. */
export class ChildTransport implements Transport<ChildProcessWithoutNullStreams> {
  readonly handle: ChildProcessWithoutNullStreams;
  readonly #lifetime: Lifetime;
  readonly #isClosing: () => boolean;
  #sink: TransportSink | undefined;
  #paused = false;
  #writeFailure: WireError | undefined;

  constructor(child: ChildProcessWithoutNullStreams, lifetime: Lifetime, isClosing: () => boolean) {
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
    this.handle.stdout.pause();
  }

  resume(): void {
    this.#paused = false;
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
    this.#lifetime.terminate();
    this.handle.stdin.destroy();
    this.handle.stdout.destroy();
  }

  /** A child that has read enough, as `head` does, still has its answer to give. The failure comes behind that. */
  #refused(cause: unknown): void {
    const message = 'The child closed its stdin before it had taken all that was written';
    this.#writeFailure ??= new WireError('EPIPE', message, { cause: cause ?? undefined });
    if (this.#isClosing()) this.#sink?.error(this.#writeFailure);
  }
}
