import type { Observable } from 'rxjs';
import type { Connection } from '../../../connection/connection.js';
import type { RpcOptions, RpcStreamOptions } from '../../../connection/rpc/types.js';
import type { Codec } from '../../../core/codec.js';
import type { Single } from '../../../deferred/single.js';
import type { ReconnectOptions, ReconnectStatus } from '../reconnect.js';

/** Options of `createClient`. Those of `rpc` apply to each connection, and `maxQueue` also to what waits for one. */
export interface ClientOptions<T, Written = T, C extends Connection = Connection>
  extends RpcOptions<NoInfer<T>, NoInfer<Written>> {
  /** Reads and writes the messages. */
  codec: Codec<T, Written>;
  /**
   * Runs first on each connection, which it may read and write. A promise or an Observable that it returns must finish
   * before the client takes over. If it fails, so does this attempt to connect.
   */
  setUp?(connection: C): unknown;
  /** When and how often to dial again, or `false` to connect only once. */
  reconnect?: ReconnectOptions | false;
}

/** Options of the `channel` of a client. A message may be a function, which is given a fresh id each time. */
export interface ChannelOptions<T, Written = T> {
  /** Sent for the first subscriber, and on each new connection. */
  subscribe: Written | ((id: number) => Written);
  /** Sent when the last subscriber leaves, if there is a connection. */
  unsubscribe?: Written | ((id: number) => Written);
  /**
   * Names the topic. Channels of one topic share one `subscribe` and one `unsubscribe`, those of the first to be
   * subscribed to. Default: `subscribe` itself, compared by value where it is plain data.
   */
  key?: unknown;
  /** Which pushed messages belong to the channel. Default: all. */
  filter?(message: T): boolean;
  /**
   * Makes `subscribe` and `unsubscribe` expect replies, up to the one for which this is true. Those to `subscribe` go
   * through `filter` to this channel alone, and the others are discarded. By default neither expects a reply.
   */
  last?(reply: T): boolean;
}

/** Messages and calls over one connection after another. See `createClient`. */
export interface Client<T, Written = T> {
  /**
   * Sends a message that expects no reply, or queues it while there is no connection. It never waits for `maxInFlight`.
   * Throws if the codec refuses, the queue is at `maxQueue`, or the client is closed or has given up.
   */
  send(message: Written): void;
  /**
   * As the `call` of `rpc`, but it waits for a connection. Once written it is never sent again, so it fails if that
   * connection is lost. Cancelled while it waits, it is never sent.
   */
  call(message: Written | ((id: number) => Written)): Single<T>;
  /** As the `stream` of `rpc`. It waits, and fails, as {@link call} does. */
  stream(message: Written | ((id: number) => Written), options: RpcStreamOptions<T>): Observable<T>;
  /**
   * What answers no call, through reconnections. It is hot: what nobody hears is dropped, and one slow subscriber holds
   * all. It completes at `close()`. If the client gives up, it ends the way the last connection did.
   */
  readonly pushes: Observable<T>;
  /** The `pushes` that pass `filter`, for which the peer is asked on each connection while there are subscribers. */
  channel<Narrowed extends T>(
    options: ChannelOptions<T, Written> & { filter(message: T): message is Narrowed },
  ): Observable<Narrowed>;
  channel(options: ChannelOptions<T, Written>): Observable<T>;
  /**
   * The present status, and then each change. It says `'connected'` only once `setUp` is done and while sending works.
   * It completes at `close()`, or after `'failed'`.
   */
  readonly status: Observable<ReconnectStatus>;
  /** Stops dialling, and closes the connection gracefully. Pending calls fail with `ECANCELED`; queued sends are dropped. */
  close(): void;
  /** For `await using`: closes, and waits until the connection has. It throws only if that close fails. */
  [Symbol.asyncDispose](): Promise<void>;
}
