// Invariant: a byte is first unsent, then travelling, then arrived, and never overtakes another. The travelling and
// the arrived bytes together never exceed the capacity. The sink is called only from `#flow`, never inside itself.

import { type SchedulerLike, Subscription } from 'rxjs';
import type { TransportSink } from '../../connection/transport.js';
import { Queue } from '../../core/queue.js';

export interface PipeSettings {
  readonly latency: number;
  readonly chunkSize: number;
  readonly capacity: number;
  readonly scheduler: SchedulerLike;
}

/** Bytes, or the end. */
type Packet = Uint8Array | null;

/** One direction of an in-memory connection. */
export class Pipe {
  /** The writer has half-closed. */
  ended = false;
  paused = false;
  /** Bytes that were taken from the writer and not yet given to the reader. */
  size = 0;
  readonly #settings: PipeSettings;
  readonly #unsent = new Queue<{ packet: Packet; done?(): void }>();
  readonly #travelling = new Queue<Packet[]>();
  readonly #arrived = new Queue<Packet>();
  readonly #timers = new Subscription();
  #sink: TransportSink | undefined;
  #flowing = false;

  constructor(settings: PipeSettings) {
    this.#settings = settings;
  }

  start(sink: TransportSink): void {
    this.#sink = sink;
    this.#flow();
  }

  setPaused(paused: boolean): void {
    this.paused = paused;
    this.#flow();
  }

  /** Copies the bytes, as a socket would, and calls `done` when the last of them has found room. */
  write(bytes: Uint8Array, done?: () => void): void {
    this.#unsent.push({ packet: new Uint8Array(bytes), done });
    this.#flow();
  }

  end(done?: () => void): void {
    this.ended = true;
    this.#unsent.push({ packet: null, done });
    this.#flow();
  }

  /** The writer is gone: what has not found room is never sent. */
  dropUnsent(): void {
    this.#unsent.clear();
  }

  /** Fails the reader after the latency. As with a TCP reset, what a pause is keeping from it is lost. */
  reset(error: unknown): void {
    this.#afterLatency(() => this.#sink?.error(error));
  }

  /** The reader is gone. */
  stop(): void {
    this.#sink = undefined;
    this.#timers.unsubscribe();
  }

  #afterLatency(work: () => void): void {
    const { latency, scheduler } = this.#settings;
    if (this.#timers.closed) return;
    if (latency === 0) {
      work();
      return;
    }
    this.#timers.add(
      scheduler.schedule(function arrive() {
        this.unsubscribe();
        work();
      }, latency),
    );
  }

  #flow(): void {
    if (this.#flowing) return;
    this.#flowing = true;
    try {
      while (this.#deliver() || this.#send());
    } finally {
      this.#flowing = false;
    }
  }

  #deliver(): boolean {
    if (this.paused || !this.#sink || this.#arrived.length === 0) return false;
    const packet = this.#arrived.shift();
    this.size -= packet?.length ?? 0;
    if (packet) this.#sink.data(packet);
    else this.#sink.end();
    return true;
  }

  #send(): boolean {
    const write = this.#unsent.first;
    const room = this.#settings.capacity - this.size;
    if (!write || (write.packet && room === 0)) return false;
    const { packet } = write;
    const taken = packet?.subarray(0, room);
    const whole = taken?.length === packet?.length;
    if (whole) this.#unsent.shift();
    else write.packet = packet?.subarray(room) ?? null;
    this.size += taken?.length ?? 0;
    this.#travelling.push(taken ? cut(taken, this.#settings.chunkSize) : [null]);
    this.#afterLatency(() => {
      for (const each of this.#travelling.shift()) this.#arrived.push(each);
      this.#flow();
    });
    if (whole) write.done?.();
    return true;
  }
}

function cut(bytes: Uint8Array, size: number): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += size) chunks.push(bytes.subarray(at, at + size));
  return chunks;
}

/** An error like those of Node's sockets, which rxwire passes through unchanged. */
export function systemError(code: 'ECONNRESET' | 'ECONNREFUSED'): Error {
  const what = code === 'ECONNRESET' ? 'reset' : 'refused';
  return Object.assign(new Error(`The virtual peer ${what} the connection (${code})`), { code });
}
