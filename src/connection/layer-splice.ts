import type { Done } from '../core/callbacks.js';
import type { Transport, TransportSink } from './transport.js';

/** The sink that a transport is started with. It can be pointed elsewhere when a layer goes on top. */
export class Inlet implements TransportSink {
  constructor(public target: TransportSink) {}

  data(bytes: Uint8Array): void {
    this.target.data(bytes);
  }

  end(): void {
    this.target.end();
  }

  error(error: unknown): void {
    this.target.error(error);
  }

  close(): void {
    this.target.close();
  }
}

type Event = (sink: TransportSink) => void;

/**
 * A live transport as a new layer sees it. Its input starts with the bytes that the connection had not read, and its
 * output waits until the bytes that were queued before the layer have gone out.
 */
export class Splice implements Transport {
  readonly #inner: Transport;
  readonly #inlet: Inlet;
  readonly #missed: Event[];
  readonly #wasPaused: boolean;
  #earlyWrites: (() => void)[] | undefined = [];

  constructor(inner: Transport, inlet: Inlet, unread: Uint8Array[], ended: boolean, paused: boolean) {
    this.#wasPaused = paused;
    this.#inner = inner;
    this.#inlet = inlet;
    const missed = unread.map(
      (bytes): Event =>
        (sink) =>
          sink.data(bytes),
    );
    if (ended) missed.push((sink) => sink.end());
    this.#missed = missed;
    inlet.target = {
      data: (bytes) => missed.push((sink) => sink.data(bytes)),
      end: () => missed.push((sink) => sink.end()),
      error: (error) => missed.push((sink) => sink.error(error)),
      close: () => missed.push((sink) => sink.close()),
    };
  }

  get handle(): unknown {
    return this.#inner.handle;
  }

  start(sink: TransportSink): void {
    // Not sooner: resuming can call back, and what is written from there must already go through the layer.
    if (this.#wasPaused) this.#inner.resume();
    for (const event of this.#missed) event(sink);
    this.#missed.length = 0;
    this.#inlet.target = sink;
  }

  /** Lets the layer's output through. */
  open(): void {
    for (const write of this.#earlyWrites ?? []) write();
    this.#earlyWrites = undefined;
  }

  pause(): void {
    this.#inner.pause();
  }

  resume(): void {
    this.#inner.resume();
  }

  write(bytes: Uint8Array, done: Done): boolean {
    if (!this.#earlyWrites) return this.#inner.write(bytes, done) === true;
    this.#earlyWrites.push(() => this.#inner.write(bytes, done));
    return false;
  }

  end(done: Done): void {
    if (this.#earlyWrites) this.#earlyWrites.push(() => this.#inner.end(done));
    else this.#inner.end(done);
  }

  destroy(): void {
    this.#inner.destroy();
  }
}
