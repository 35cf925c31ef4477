import { defer, NEVER, Observable, Subscription } from 'rxjs';
import { json } from '../codecs/json/json.js';
import { webSocketMessage } from '../codecs/length/web-socket-message.js';
import { checkFunction, checkObject } from '../core/arguments.js';
import type { Codec } from '../core/codec.js';
import { Single } from '../deferred/single.js';
import { subscribeFor } from '../flow/subscribe-for.js';
import type { ChannelOptions } from '../operators/sessions/client/types.js';
import { connectWebSocket, hrefOf } from '../sources/web-socket/connect-web-socket.js';
import type { WebSocketConnection } from '../sources/web-socket/web-socket-connection.js';
import { ClientState } from './client-state.js';
import { Owner } from './owner.js';
import { replaced } from './provide-connection-source.js';
import type { InjectWebSocketOptions, WebSocketRef } from './web-socket-ref.js';

type Url = string | { readonly href: string };

/**
 * A WebSocket client as signals, for as long as the calling component, directive or service lives. By default each
 * text message is one JSON value. It reconnects, queues what it is sent meanwhile, runs outside the zone, and does not
 * connect during server rendering.
 *
 * @example
 * readonly chat = injectWebSocket<Said, Say>(() => `/rooms/${this.room()}`);
 *
 * @param url A string, a `URL`, or a function that makes one from signals such as inputs. Only a different URL redials;
 * `undefined` means not to connect, and a throw is `'failed'`.
 */
export function injectWebSocket<In = unknown, Out = unknown>(
  url: Url | (() => Url | undefined),
  options: InjectWebSocketOptions<In, Out> & { initialValue: NoInfer<In> },
): WebSocketRef<In, Out, never>;
export function injectWebSocket<In = unknown, Out = unknown>(
  url: Url | (() => Url | undefined),
  options?: InjectWebSocketOptions<In, Out>,
): WebSocketRef<In, Out>;
export function injectWebSocket<In, Out>(
  url: Url | (() => Url | undefined),
  options: InjectWebSocketOptions<In, Out> = {},
): WebSocketRef<In, Out, In | undefined> {
  const target = typeof url === 'function' ? () => optionalHref(url()) : hrefOf(url);
  const { messages = true, codec = defaultCodec<In, Out>(messages), initialValue } = checkObject(options);
  const socketOptions = { ...options, messages };
  // Bad options must throw now, though the URL may come later.
  connectWebSocket('', socketOptions);
  const owner = new Owner(options, injectWebSocket);
  const sourceFor = (href: string): Observable<WebSocketConnection> =>
    replaced(connectWebSocket(href, socketOptions), owner.replacement);
  const state = owner.outside(() => new ClientState(sourceFor, { ...options, codec }, initialValue));

  /** Subscribing and unsubscribing both write, and so may start timers. */
  function outside<T>(make: () => Observable<T>): Observable<T> {
    if (owner.isOnServer) return NEVER;
    return new Observable((subscriber) => {
      const subscription = new Subscription();
      subscriber.add(() => owner.outside(() => subscription.unsubscribe()));
      owner.outside(() =>
        subscribeFor(subscription, defer(make), {
          next: (value) => subscriber.next(value),
          error: (error) => subscriber.error(error),
          complete: () => subscriber.complete(),
        }),
      );
    });
  }

  return {
    ...owner.run(state, target),
    send(message) {
      if (!owner.isOnServer) owner.outside(() => state.client().send(message));
    },
    call: (message) => new Single((subscriber) => outside(() => state.client().call(message)).subscribe(subscriber)),
    stream(message, streamOptions) {
      checkFunction('last', checkObject(streamOptions).last);
      return outside(() => state.client().stream(message, streamOptions));
    },
    channel(channelOptions: ChannelOptions<In, Out>) {
      const channel = state.channel(channelOptions);
      return outside(() => {
        state.catchUp();
        return channel;
      });
    },
    reload: () => owner.outside(() => state.reload()),
  };
}

function optionalHref(url: Url | undefined): string | undefined {
  return url === undefined ? undefined : hrefOf(url);
}

function defaultCodec<In, Out>(messages: boolean): Codec<In, Out> {
  if (messages === false) throw new TypeError('With messages: false, give a codec for the bytes, such as jsonLine()');
  return json(webSocketMessage()) as Codec<In, Out>;
}
