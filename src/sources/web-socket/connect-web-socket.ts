import { Observable } from 'rxjs';
import { type ConnectionOptions, settingsOf } from '../../connection/options.js';
import { emitOnly } from '../../connection/ownership.js';
import { badArgument, checkChoice, checkDuration, checkFunction } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { errorOf } from './web-socket-close-error.js';
import { WebSocketConnection } from './web-socket-connection.js';
import { abortSocket, listenTo, type WebSocketEventLike, type WebSocketLike } from './web-socket-like.js';

/** Options of {@link connectWebSocket}. */
export interface ConnectWebSocketOptions<Socket extends WebSocketLike = WebSocketLike> extends ConnectionOptions {
  /** The sub-protocols to offer. The server's choice is the connection's `protocol`. */
  protocols?: string | readonly string[];
  /**
   * Keep message boundaries: read and write with `webSocketMessage()`. By default the connection is a byte stream, in
   * which text arrives as UTF-8 and all is sent as binary.
   */
  messages?: boolean;
  /** The close codes that are a clean end; any other is a `WebSocketCloseError`. Default 1000, 1001 and 1005. */
  normalCodes?: readonly number[];
  /** How long to wait for the connection to open, in milliseconds. By default the platform decides. */
  connectTimeout?: number;
  /** The constructor, such as that of the `ws` package. Default: the global one, which Node 20 lacks. */
  WebSocket?: new (
    url: string,
    protocols: string[],
  ) => Socket;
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
  const href = typeof url === 'string' ? url : url?.href;
  if (typeof href !== 'string') throw badArgument('url', 'a string or a URL', url);
  const { messages = false, normalCodes = [1000, 1001, 1005], connectTimeout = 0 } = options;
  const protocols = [options.protocols ?? []].flat();
  if (protocols.some((name) => typeof name !== 'string')) throw new TypeError('protocols must be strings');
  if (!Array.isArray(normalCodes) || !normalCodes.every(Number.isInteger)) {
    throw new TypeError('normalCodes must be an array of close codes');
  }
  checkChoice('messages', messages, [true, false]);
  checkDuration('connectTimeout', connectTimeout);
  if (options.WebSocket !== undefined) checkFunction('WebSocket', options.WebSocket);
  const settings = { ...settingsOf(options), messages, normalCodes };
  // Errors end up in logs, and tokens travel in the query or before the host.
  const failed = `Could not connect to ${href.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//')}`;

  return new Observable((subscriber) => {
    // Looked up only now, so that a page rendered on a server can make the source without using it.
    const Constructor = options.WebSocket ?? (globalThis as unknown as typeof options).WebSocket;
    if (!Constructor) throw new TypeError("There is no global WebSocket; pass the one of 'ws' as the option WebSocket");
    const socket = new Constructor(href, protocols);
    socket.binaryType = 'arraybuffer';
    let opened = false;

    const timeOut = (): void =>
      subscriber.error(new WireError('ETIMEDOUT', `${failed} within ${connectTimeout} ms (connectTimeout)`));
    const fail = (event: WebSocketEventLike): void =>
      subscriber.error(errorOf(event, event.error ? failed : `${failed}; the console may say why`));
    const timer = new IdleTimer(connectTimeout, timeOut, settings.scheduler);
    const stopListening = listenTo(socket, {
      error: fail,
      close: fail,
      open() {
        opened = true;
        timer.stop();
        stopListening();
        emitOnly(subscriber, new WebSocketConnection(socket, settings));
      },
    });
    return () => {
      if (opened) return;
      timer.stop();
      stopListening();
      abortSocket(socket);
    };
  });
}
