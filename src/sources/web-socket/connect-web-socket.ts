import { Observable } from 'rxjs';
import { badArgument, checkHook } from '../../core/arguments.js';
import { emitWhenOpen } from './emit-when-open.js';
import type { WebSocketConnection } from './web-socket-connection.js';
import type { WebSocketLike } from './web-socket-like.js';
import { type WebSocketOptions, webSocketSettingsOf } from './web-socket-options.js';

/** Options of {@link connectWebSocket}. */
export interface ConnectWebSocketOptions<Socket extends WebSocketLike = WebSocketLike> extends WebSocketOptions {
  /** The sub-protocols to offer. The server's choice is the connection's `protocol`. */
  protocols?: string | readonly string[];
  /** The constructor, such as that of the `ws` package. Default: the global one, which Node 20 lacks. */
  WebSocket?: new (
    url: string,
    protocols: string[],
  ) => Socket;
}

/** Lets a test's server stand in for the real one, and still see the URL and the options of the code under test. */
export interface Reroutable {
  withWebSocket(WebSocket: ConnectWebSocketOptions['WebSocket']): Observable<WebSocketConnection>;
}

/**
 * Opens a WebSocket on each subscription, emits the connection once it is open, and completes when it is closed. It
 * errors only before opening: later failures go to the connection's readers. Unsubscribing closes the connection,
 * unless `session` or `open` has taken it over.
 *
 * Writes are paced by `bufferedAmount`. A browser cannot pause its input, which `maxReadBuffer` then bounds.
 *
 * @example
 * connectWebSocket('wss://example.com/feed').pipe(session((c) => c.pipe(jsonLines())), reconnect());
 *
 * @param url A string or a `URL`.
 */
export function connectWebSocket<Socket extends WebSocketLike = WebSocketLike>(
  url: string | { readonly href: string },
  options: ConnectWebSocketOptions<Socket> = {},
): Observable<WebSocketConnection<Socket>> {
  const href = hrefOf(url);
  const settings = webSocketSettingsOf(options);
  const protocols = [options.protocols ?? []].flat();
  if (protocols.some((name) => typeof name !== 'string')) throw new TypeError('protocols must be strings');
  checkHook('WebSocket', options.WebSocket);

  const source = new Observable<WebSocketConnection<Socket>>((subscriber) => {
    // Looked up only now, so that a page rendered on a server can make the source without using it.
    const Constructor = options.WebSocket ?? (globalThis as unknown as typeof options).WebSocket;
    if (!Constructor) throw new TypeError("There is no global WebSocket; pass the one of 'ws' as the option WebSocket");
    const socket = new Constructor(href, protocols);
    socket.binaryType = 'arraybuffer';
    emitWhenOpen(subscriber, socket, settings, href);
  });
  const reroutable: Reroutable = { withWebSocket: (WebSocket) => connectWebSocket(href, { ...options, WebSocket }) };
  return Object.assign(source, reroutable);
}

export function hrefOf(url: string | { readonly href: string }): string {
  const href = typeof url === 'string' ? url : url?.href;
  if (typeof href === 'string') return href;
  throw badArgument('url', 'a string or a URL', url);
}
