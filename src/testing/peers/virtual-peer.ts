import { Observable, type Subscriber } from 'rxjs';
import { Connection } from '../../connection/connection.js';
import { type ConnectionOptions, type Settings, settingsOf } from '../../connection/options.js';
import { emitOnly } from '../../connection/ownership.js';
import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import type { Failure } from '../../core/callbacks.js';
import { decodeUtf8Leniently } from '../../core/platform.js';
import { PeerTransport } from './peer-transport.js';
import { systemError } from './pipe.js';

/** Options of {@link VirtualPeer}. The connection options go to each of its connections. */
export interface VirtualPeerOptions extends ConnectionOptions {
  /** Keep the peer's side open when we half-close. By default a peer with nothing left to do then ends too. */
  allowHalfOpen?: boolean;
}

/**
 * The far end of a connection, played by a test. Like `connect`, it is a source: each subscription dials, and gets a
 * real `Connection`. Its commands act at once, on the latest connection.
 */
export class VirtualPeer extends Observable<Connection> {
  /** @internal Every connection so far. */
  readonly transports: PeerTransport[] = [];
  /** @internal */
  protected readonly settings: Settings;
  /** @internal */
  protected readonly allowHalfOpen: boolean;
  #dials = 0;
  #refusal: Failure | undefined;

  constructor(options: VirtualPeerOptions = {}) {
    super((subscriber) => {
      this.#dials++;
      if (this.#refusal) subscriber.error(this.#refusal.error);
      else this.answer(subscriber);
    });
    this.settings = settingsOf(options);
    this.allowHalfOpen = options.allowHalfOpen ?? false;
  }

  /** How many times it has been dialled, refused dials included. */
  get dials(): number {
    return this.#dials;
  }

  /** Whether the latest connection is still there. */
  get connected(): boolean {
    return this.transports.at(-1)?.lifetime.closed === false;
  }

  /** Whether the latest connection has stopped reading, so that what the peer sends has to wait. */
  get paused(): boolean {
    return this.connected && this.#latest('paused').input.paused;
  }

  /** All bytes that the peer has taken from the latest connection. */
  get written(): Uint8Array {
    const moments = this.transports.at(-1)?.written ?? [];
    return concatBytes(moments.filter(({ kind }) => kind === 'N').map(({ value }) => value as Uint8Array));
  }

  /** {@link written}, as UTF-8 text. */
  get writtenText(): string {
    return decodeUtf8Leniently(this.written);
  }

  /** Dials, and returns the connection, which stays open until you close it. Throws unless it is accepted at once. */
  connect(): Connection {
    let opened: Connection | undefined;
    let failure: unknown = new Error('The peer does not accept at once, so subscribe to it instead of connect()');
    this.subscribe({
      next(connection) {
        connection.claimed = true;
        opened = connection;
      },
      error(error) {
        failure = error;
      },
    }).unsubscribe();
    if (!opened) throw failure;
    return opened;
  }

  /** Sends one chunk. While the connection is paused, it waits. */
  send(data: Chunk): void {
    const { input } = this.#latest('send');
    if (input.ended) throw new Error('The peer cannot send: it has ended');
    input.write(toBytes(data));
  }

  /** Half-closes: the peer sends no more, and still takes what is written. */
  end(): void {
    this.#latest('end').input.end();
  }

  /** Fails the connection, by default with `ECONNRESET`. */
  reset(error: unknown = systemError('ECONNRESET')): void {
    this.#latest('reset').reset(error);
  }

  /** Stops taking what is written, until {@link resume}. */
  stall(): void {
    this.#latest('stall').setStalled(true);
  }

  /** Takes what is written again. */
  resume(): void {
    this.#latest('resume').setStalled(false);
  }

  /** Fails each later dial, by default with `ECONNREFUSED`, until {@link accept}. */
  refuse(error: unknown = systemError('ECONNREFUSED')): void {
    this.#refusal = { error };
  }

  /** Accepts dials again. */
  accept(): void {
    this.#refusal = undefined;
  }

  /** @internal */
  protected answer(subscriber: Subscriber<Connection>): void {
    this.open(subscriber, new PeerTransport(this.settings.scheduler, !this.allowHalfOpen));
  }

  /** @internal */
  protected open(subscriber: Subscriber<Connection>, transport: PeerTransport): void {
    this.transports.push(transport);
    emitOnly(subscriber, new Connection(transport, this.settings));
  }

  #latest(command: string): PeerTransport {
    const transport = this.transports.at(-1);
    if (transport && !transport.lifetime.closed) return transport;
    const why = transport ? 'its latest connection is closed' : 'nothing has connected to it';
    throw new Error(`The peer cannot ${command}: ${why}`);
  }
}
