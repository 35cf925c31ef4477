import type { Readable, Writable } from 'node:stream';
import { setImmediate } from 'node:timers';
import type { Done } from '../../../core/callbacks.js';
import { StreamTransport } from '../shared/stream-transport.js';
import { asBuffer, dispose, endStream, writeChunk } from './stream-commands.js';

/** A transport over streams that the user gives, which need not be Node's own. Sockets are spared its cost. */
export class AnyStreamTransport<Handle> extends StreamTransport<Handle> {
  readonly #readable: Readable;
  readonly #writable: Writable;
  #paused = false;

  constructor(handle: Handle, readable: Readable, writable: Writable) {
    super(handle, readable, writable);
    this.#readable = readable;
    this.#writable = writable;
  }

  /** minipass emits as soon as it has a listener, so its reader may be full already. */
  protected override startFlowing(): void {
    if (!this.#paused) this.resume();
  }

  override pause(): void {
    this.#paused = true;
    this.#readable.pause?.();
  }

  override resume(): void {
    this.#paused = false;
    this.#readable.resume?.();
  }

  override write(bytes: Uint8Array, done: Done): boolean {
    return writeChunk(this.#writable, asBuffer(bytes), behindInput(done));
  }

  override end(done: Done): void {
    if (this.#writable.writableFinished === undefined) endStream(this.#writable, behindInput(done));
    else super.end(done);
  }

  override destroy(): void {
    dispose(this.#readable);
    if (!Object.is(this.#readable, this.#writable)) dispose(this.#writable);
  }
}

/** Lets the `error` event of a failed write come first, as that path saves the unread input. */
function behindInput(done: Done): Done {
  return (error) => (error ? void setImmediate(done, error) : done());
}
