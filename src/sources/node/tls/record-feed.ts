// Invariant: the engine gets one record at a time, and none after the peer's close_notify. It would swallow whatever
// came next, and those bytes are the plaintext that `stopTls` goes on with.

import { setImmediate } from 'node:timers';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import { ByteBuffer, takeAll } from '../../../core/byte-buffer.js';
import type { Failure } from '../../../core/callbacks.js';
import { NEED_MORE, type ReadCodec } from '../../../core/codec.js';
import { Driver } from '../../../core/driver.js';

const CHANGE_CIPHER_SPEC = 20;
const ALERT = 21;
const APPLICATION_DATA = 23;
const MAJOR_VERSION = 3;
const HEADER_BYTES = 5;

/**
 * One whole TLS record, or `undefined`, with nothing consumed, as soon as the input cannot be one.
 *
 *     | type | 3 | minor version | length (2 bytes) | body |
 *
 * Once we have said goodbye, a handshake record is no longer ours: it starts the peer's next session.
 */
function tlsRecord(saidGoodbye: () => boolean): ReadCodec<Uint8Array | undefined> {
  return {
    decoder: () => (input) => {
      if (input.length === 0) return NEED_MORE;
      const type = input.at(0);
      const known = saidGoodbye()
        ? type === ALERT || type === APPLICATION_DATA
        : type >= CHANGE_CIPHER_SPEC && type <= APPLICATION_DATA;
      if (!known || (input.length > 1 && input.at(1) !== MAJOR_VERSION)) return undefined;
      if (input.length < HEADER_BYTES) return input.need(HEADER_BYTES);
      const size = HEADER_BYTES + input.at(3) * 256 + input.at(4);
      if (input.length < size) return input.need(size);
      const record = input.view(0, size);
      input.consume(size);
      return record;
    },
  };
}

export interface RecordConsumer {
  readonly paused: boolean;
  /** Our close_notify has gone out for `stopTls`, so a peer that sends none may go straight on in plaintext. */
  readonly saidGoodbye: boolean;
  /** Returns false if the record may have been a close_notify, which Node tells only in a later tick. */
  record(bytes: Uint8Array): boolean;
  /** There are no more records. */
  recordsEnded(): void;
  /** The transport is gone, and all that it gave has been consumed. */
  closed(): void;
  /** The transport has failed behind the last record. */
  broke(error: unknown): void;
  fail(error: unknown): void;
}

/** The input of a TLS layer: reads the transport underneath, and cuts it into records. */
export class RecordFeed implements TransportSink {
  readonly #inner: Transport;
  readonly #consumer: RecordConsumer;
  readonly #buffer = new ByteBuffer();
  readonly #driver: Driver<Uint8Array | undefined>;
  #notified = false;
  #ended = false;
  #closed = false;
  #failure: Failure | undefined;
  /** `'over'`: the records have ended, and what follows them is kept. `'gone'`: destroyed, or handed over. */
  #state: 'feeding' | 'over' | 'gone' = 'feeding';
  #busy = false;
  #innerPaused = false;

  constructor(inner: Transport, consumer: RecordConsumer) {
    this.#inner = inner;
    this.#consumer = consumer;
    const codec = tlsRecord(() => consumer.saidGoodbye);
    this.#driver = new Driver(codec, false);
  }

  data(bytes: Uint8Array): void {
    this.#buffer.push(bytes);
    this.flow();
  }

  end(): void {
    this.#ended = true;
    this.flow();
  }

  close(): void {
    this.#closed = true;
    this.end();
  }

  /** The records that have arrived go first: one of them may be the alert that gives the real reason. */
  error(error: unknown): void {
    this.#failure ??= { error };
    this.flow();
  }

  /** The last record was the peer's close_notify. It is acted on in a turn of its own, like the end of a socket. */
  notified(): void {
    this.#notified = true;
    if (!this.#busy) this.#wake();
  }

  stop(): void {
    this.#state = 'gone';
  }

  /** Gives all that came after the last record to `sink`, then calls `redirect` for what is yet to come. */
  handOver(sink: TransportSink, redirect: () => void): void {
    this.stop();
    this.#throttle(false);
    while (this.#buffer.size > 0) for (const bytes of takeAll(this.#buffer)) sink.data(bytes);
    redirect();
    if (this.#failure) sink.error(this.#failure.error);
    else if (this.#closed) sink.close();
    else if (this.#ended) sink.end();
  }

  flow(): void {
    while (!this.#busy && this.#state === 'feeding' && (this.#failure || !this.#consumer.paused) && this.#step());
    if (this.#state === 'gone') return;
    if (this.#state === 'feeding') this.#throttle(this.#consumer.paused || (this.#busy && this.#buffer.size > 0));
    else if (this.#failure) this.#consumer.broke(this.#failure.error);
    else if (this.#closed) this.#consumer.closed();
    else this.#throttle(this.#buffer.size > 0);
  }

  /** Returns whether there may be another record. */
  #step(): boolean {
    const consumer = this.#consumer;
    const buffer = this.#buffer;
    const record = this.#driver.next(buffer);
    if (record === undefined) {
      if (consumer.saidGoodbye) this.#finish();
      else consumer.fail(buffer.error('EBADMSG', 'The peer is not speaking TLS'));
    } else if (record !== NEED_MORE) {
      this.#busy = true;
      if (consumer.record(record)) this.#busy = false;
      else setImmediate(() => this.#wake());
      return true;
    } else if (this.#failure) {
      consumer.fail(this.#failure.error);
    } else if (this.#ended) {
      if (buffer.size === 0 || consumer.saidGoodbye) this.#finish();
      else consumer.fail(buffer.error('EPIPE', 'The input ended inside a TLS record'));
    }
    return false;
  }

  #wake(): void {
    this.#busy = false;
    if (this.#notified) this.#finish();
    else this.flow();
  }

  #finish(): void {
    if (this.#state !== 'feeding') return;
    this.#state = 'over';
    this.#consumer.recordsEnded();
    this.flow();
  }

  #throttle(paused: boolean): void {
    if (paused === this.#innerPaused) return;
    this.#innerPaused = paused;
    if (paused) this.#inner.pause();
    else this.#inner.resume();
  }
}
