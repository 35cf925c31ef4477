import type { Readable } from 'node:stream';
import { setImmediate } from 'node:timers';
import type { Observable } from 'rxjs';
import { concatBytes } from '../../../core/bytes.js';
import { type Outlet, pausableSource } from '../../../flow/pausable-source.js';

/** Reads a child's stderr whether or not anybody listens, since a full pipe would block the child. */
export class Stderr {
  /** The kept tail, then what follows. */
  readonly output: Observable<Uint8Array> = pausableSource((outlet) => this.#join(outlet));
  readonly #stream: Readable;
  readonly #limit: number;
  readonly #outlets = new Set<Outlet<Uint8Array>>();
  #tail: Uint8Array[] = [];
  #size = 0;
  #ending: ((outlet: Outlet<Uint8Array>) => void) | undefined;
  #released = false;

  constructor(stream: Readable, limit: number) {
    this.#stream = stream;
    this.#limit = limit;
    stream
      .on('data', (bytes) => this.#add(bytes))
      .on('error', (error) => this.#end((outlet) => outlet.error(error)))
      .on('close', () => this.#end((outlet) => outlet.complete()))
      // Node resumes the pipes of a child that has exited.
      .on('resume', () => this.#held && stream.pause());
  }

  /** The child is gone. A grandchild may hold the pipe for ever, so it now stays open only for a subscriber. */
  release(): void {
    this.#released = true;
    // Two turns span a poll for I/O, which reads what the child left in the pipe.
    setImmediate(() => setImmediate(() => this.#outlets.size === 0 && this.#stream.destroy()));
  }

  get #held(): boolean {
    for (const outlet of this.#outlets) if (outlet.held) return true;
    return false;
  }

  #flow(): void {
    if (this.#held) this.#stream.pause();
    else this.#stream.resume();
  }

  #join(outlet: Outlet<Uint8Array>): void {
    this.#outlets.add(outlet);
    outlet.onChange = () => this.#flow();
    outlet.add(() => {
      this.#outlets.delete(outlet);
      this.#flow();
      if (this.#released && !this.#ending) this.release();
    });
    this.#trim();
    if (this.#size > 0) outlet.next(this.#tail[0]);
    this.#ending?.(outlet);
  }

  #add(bytes: Uint8Array): void {
    this.#tail.push(bytes);
    this.#size += bytes.length;
    // Trimming copies the tail, so it waits until as much again has come.
    if (this.#size > 2 * this.#limit) this.#trim();
    for (const outlet of [...this.#outlets]) outlet.next(bytes);
  }

  #trim(): void {
    const excess = Math.max(0, this.#size - this.#limit);
    this.#tail = [concatBytes(this.#tail).slice(excess)];
    this.#size -= excess;
  }

  #end(ending: (outlet: Outlet<Uint8Array>) => void): void {
    this.#ending ??= ending;
    for (const outlet of [...this.#outlets]) this.#ending(outlet);
  }
}
