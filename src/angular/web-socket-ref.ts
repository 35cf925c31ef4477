import type { Observable } from 'rxjs';
import type { RpcStreamOptions } from '../connection/rpc/types.js';
import type { Codec } from '../core/codec.js';
import type { Single } from '../deferred/single.js';
import type { ChannelOptions, ClientOptions } from '../operators/sessions/client/types.js';
import type { ConnectWebSocketOptions } from '../sources/web-socket/connect-web-socket.js';
import type { WebSocketConnection } from '../sources/web-socket/web-socket-connection.js';
import type { OwnerOptions, StreamSignals } from './connection-ref.js';

/** A WebSocket client as signals, from `injectWebSocket`. `value` and `values` have the messages that answer no call. */
export interface WebSocketRef<In, Out = unknown, Initial = undefined> extends StreamSignals<In, Initial> {
  /**
   * Sends a message, or queues it until there is a connection. What waits for one URL is dropped when the URL changes,
   * and all is dropped on a server. It throws if the codec refuses, the queue is full, or no attempt follows.
   */
  send(message: Out): void;
  /** As the `call` of `createClient`. A change of URL fails it with `ECANCELED`. On a server it never answers. */
  call(message: Out | ((id: number) => Out)): Single<In>;
  /** As {@link call}, for a message with many replies. */
  stream(message: Out | ((id: number) => Out), options: RpcStreamOptions<In>): Observable<In>;
  /** As the `channel` of `createClient`. It lasts through changes of URL and `reload()`, until the owner is destroyed. */
  channel<Narrowed extends In>(
    options: ChannelOptions<In, Out> & { filter(message: In): message is Narrowed },
  ): Observable<Narrowed>;
  channel(options: ChannelOptions<In, Out>): Observable<In>;
  /** Dials the same URL again now, even after giving up. `value()` stays, and so does what waits for a connection. */
  reload(): void;
}

/** Options of `injectWebSocket`: those of `createClient` and `connectWebSocket`, and a few of its own. */
export interface InjectWebSocketOptions<In, Out = unknown>
  extends OwnerOptions,
    Omit<ClientOptions<In, Out, WebSocketConnection>, 'codec'>,
    Omit<ConnectWebSocketOptions, 'messages'> {
  /** Reads and writes the messages. Default `json(webSocketMessage())`: one JSON value a text message. */
  codec?: Codec<In, Out>;
  /** Default `true`. With `false` the socket is a byte stream, for a `codec` such as `jsonLine()`. */
  messages?: boolean;
  /** What `value()` is before the first one arrives. Default `undefined`. */
  initialValue?: NoInfer<In>;
}
