// Invariant: no plaintext passes in either direction until the peer has been verified.

import type { TLSSocket } from 'node:tls';
import { Inlet } from '../../../connection/layer-splice.js';
import type { Transport, TransportSink } from '../../../connection/transport.js';
import type { Done } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';
import { startEngine } from './engine.js';
import { forgiveWrites, isPeerGone } from './forgive-writes.js';
import type { TlsSettings } from './options.js';
import { type RecordConsumer, RecordFeed } from './record-feed.js';
import { Wire, type WireOwner } from './wire.js';

/** About twice what Node reads from one socket in a turn of the event loop, so that a relay keeps up. */
export const MAX_BURST = 4_194_304;

export interface TlsOwner {
  secure(socket: TLSSocket): void;
  /** The write side is to end while the handshake is still going on. */
  endedEarly(): void;
}

/** TLS as a layer. Node's engine always flows; backpressure is applied to the records in front of it. */
export class TlsTransport implements Transport, RecordConsumer, WireOwner {
  /** The transport underneath. */
  readonly plain: Transport;
  /** Set by `stopTls`: ending then sends close_notify, but leaves the transport underneath open. */
  leaving = false;
  readonly #settings: TlsSettings;
  readonly #owner: TlsOwner;
  readonly #feed: RecordFeed;
  readonly #inlet: Inlet;
  #wire: Wire | undefined;
  #socket: TLSSocket | undefined;
  #sink: TransportSink | undefined;
  #secure = false;
  #pauseWanted = false;
  #gaveData = false;
  /** Bytes of data that the transport underneath has not taken yet. */
  #unsent = 0;
  #onceSecure: (() => void) | undefined;

  constructor(plain: Transport, settings: TlsSettings, owner: TlsOwner) {
    this.plain = plain;
    this.#settings = settings;
    this.#owner = owner;
    this.#feed = new RecordFeed(plain, this);
    this.#inlet = new Inlet(this.#feed);
  }

  get handle(): unknown {
    return this.plain.handle;
  }

  /** A pause is for data, and must not starve the handshake. */
  get paused(): boolean {
    return this.#pauseWanted && this.#secure;
  }

  get saidGoodbye(): boolean {
    return this.leaving && this.#socket?.writableEnded === true;
  }

  /** What the engine sends now is handshake, tickets or a last close_notify: if it is lost, no data is. */
  get #writesOnlyItsOwn(): boolean {
    return this.#socket !== undefined && this.#unsent === 0 && !this.leaving;
  }

  start(sink: TransportSink): void {
    this.#sink = sink;
    this.#wire = new Wire(this.plain, this);
    forgiveWrites(this.plain.handle, () => this.#writesOnlyItsOwn);
    const listener = {
      // Node tells of it from inside OpenSSL, where a close_notify would overtake the session tickets. The next record
      // waits for a later turn, so no data comes first.
      secure: () => process.nextTick(() => this.#secured()),
      error: (error: unknown) => this.fail(error),
    };
    this.#socket = startEngine(this.#wire, this.#settings, listener)
      .on('data', (bytes: Uint8Array) => {
        this.#gaveData = true;
        if (this.#secure) this.#sink?.data(bytes);
      })
      .on('end', () => this.#feed.notified());
    this.#socket.allowHalfOpen = true;
    this.plain.start(this.#inlet);
  }

  pause(): void {
    this.#pauseWanted = true;
    this.#feed.flow();
  }

  resume(): void {
    this.#pauseWanted = false;
    this.#feed.flow();
  }

  /** The engine never takes a write at once, but while the transport underneath does, the peer is not to blame. */
  write(bytes: Uint8Array, done: Done): boolean {
    if (!this.#secure) {
      this.#onceSecure = () => this.write(bytes, done);
      return false;
    }
    this.#unsent += bytes.length;
    let mark = 0;
    this.#socket?.write(bytes, (error) => this.#whenSent(error, bytes.length, mark, done));
    mark = this.#wire?.received ?? 0;
    return !this.#wire?.busy && this.#unsent < MAX_BURST;
  }

  end(done: Done): void {
    if (this.#secure) {
      this.#socket?.end((error?: Error | null) => this.#whenSent(error, 0, this.#wire?.received ?? 0, done));
    } else {
      this.#onceSecure = () => this.end(done);
      this.#owner.endedEarly();
    }
  }

  destroy(): void {
    this.#dropEngine();
    this.plain.destroy();
  }

  /** After both goodbyes: frees the engine, and sends the plain input to `sink` from the byte after the last record. */
  handOver(sink: TransportSink): void {
    this.#dropEngine();
    this.#feed.handOver(sink, () => {
      this.#inlet.target = sink;
    });
  }

  record(bytes: Uint8Array): boolean {
    this.#gaveData = false;
    this.#wire?.push(bytes);
    return this.#gaveData;
  }

  recordsEnded(): void {
    if (this.#secure) this.#sink?.end();
    else this.fail(new WireError('EPIPE', 'The peer closed the connection during the TLS handshake'));
  }

  closed(): void {
    this.#sink?.close();
  }

  /** It goes round by the feed, so that the input that came before it is not lost. */
  writeFailed(error: unknown): void {
    this.#feed.error(error);
  }

  /** Where both sides have ended, a close_notify that could not be sent is no failure. */
  broke(error: unknown): void {
    if (this.#writesOnlyItsOwn && this.#socket?.writableEnded && isPeerGone(error)) this.closed();
    else this.fail(error);
  }

  fail(error: unknown): void {
    const sink = this.#sink;
    this.#dropEngine();
    sink?.error(error);
  }

  #secured(): void {
    if (!this.#socket) return;
    this.#secure = true;
    const waiting = this.#onceSecure;
    this.#onceSecure = undefined;
    waiting?.();
    this.#owner.secure(this.#socket);
  }

  #dropEngine(): void {
    this.#feed.stop();
    this.#socket?.destroy();
    this.#sink = undefined;
    this.#socket = undefined;
    this.#wire = undefined;
  }

  /** Node's engine calls a write done when its records are taken, but Bun's when it has made them, up to `mark`. */
  #whenSent(error: unknown, size: number, mark: number, done: Done): void {
    const sent = (): void => {
      this.#unsent -= size;
      done();
    };
    if (error) this.writeFailed(error);
    else this.#wire?.whenTaken(mark, sent);
  }
}
