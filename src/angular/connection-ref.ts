import type { Injector, Signal } from '@angular/core';
import type { Observable, ObservableInput } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import type { Chunk } from '../core/bytes.js';
import type { ReadCodec, WriteCodec } from '../core/codec.js';
import type { ReconnectOptions } from '../operators/sessions/reconnect.js';

/**
 * Where a {@link ConnectionRef} or a `WebSocketRef` stands.
 *
 * - `'idle'`: there is no source yet, or the page is being rendered on a server.
 * - `'connecting'`, and `'connected'` for just as long as the connection takes writes.
 * - `'waiting'`: for the connection to finish closing, or for the next attempt.
 * - `'closed'` and `'failed'`: no attempt follows; the last ended cleanly, or with `error()`.
 */
export type ConnectionStatus = 'idle' | 'connecting' | 'connected' | 'waiting' | 'closed' | 'failed';

/** What `injectConnection` and `injectWebSocket` both give. */
export interface StreamSignals<T, Initial = undefined> {
  /** The latest value. It stays through a reconnection, and goes back to `initialValue` when the source changes. */
  readonly value: Signal<T | Initial>;
  /** Whether it is connected, and if not, why. */
  readonly status: Signal<ConnectionStatus>;
  /** What ended the last attempt, until the next one connects. */
  readonly error: Signal<unknown>;
  /** Every value from now on, where a signal shows only the latest. It emits outside the zone, and never errors. */
  readonly values: Observable<T>;
}

/** A protocol stream as signals, from `injectConnection`. */
export interface ConnectionRef<T, Sent = Chunk, Initial = undefined> extends StreamSignals<T, Initial> {
  /**
   * Queues a value, and returns false above the high water mark. Nothing is kept for a later connection: unless
   * `status()` is `'connected'`, it throws `EPIPE`.
   */
  send(value: Sent): boolean;
}

/** The options that `injectConnection` and `injectWebSocket` both take. */
export interface OwnerOptions {
  /** Lets `provideConnectionSource` tell this connection from others. */
  name?: string;
  /** For a call outside an injection context. The connection closes when this injector is destroyed. */
  injector?: Injector;
}

/** Options of `injectConnection`. */
export interface InjectConnectionOptions<T, Sent = Chunk, Initial = undefined, C extends Connection = Connection>
  extends OwnerOptions {
  /** The codec of incoming values, or a function that makes them of each connection, as in `session`. */
  read: ReadCodec<T> | ((connection: C) => ObservableInput<T>);
  /** The codec that `send` uses. Without one, it takes bytes or a string. */
  write?: WriteCodec<Sent>;
  /** What `value()` is before the first one arrives. Default `undefined`. */
  initialValue?: Initial;
  /** The options of `reconnect`, or `false` to connect only once. */
  reconnect?: ReconnectOptions | false;
}
