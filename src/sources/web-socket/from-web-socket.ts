import { Observable } from 'rxjs';
import { emitOnly } from '../../connection/ownership.js';
import { badArgument } from '../../core/arguments.js';
import { perSubscription } from '../shared/per-subscription.js';
import { emitWhenOpen } from './emit-when-open.js';
import { WebSocketConnection } from './web-socket-connection.js';
import { CONNECTING, type WebSocketLike } from './web-socket-like.js';
import { type WebSocketOptions, webSocketSettingsOf } from './web-socket-options.js';

/**
 * A source of one connection over a WebSocket that you have already, as on a `ws` server. A socket that is still
 * connecting is waited for. One that is closed gives a connection that fails with `EPIPE`, so a server goes on.
 *
 * A WebSocket drops the messages that nobody listens for, so subscribe in the turn in which you get it.
 *
 * @example
 * sockets$.pipe(mergeMap((socket) => fromWebSocket(socket, { messages: true })), serve(answer));
 *
 * @param socket A socket, which serves one subscription, or a function that makes one for each, as `reconnect` needs.
 */
export function fromWebSocket<Socket extends WebSocketLike>(
  socket: Socket | (() => Socket),
  options: WebSocketOptions = {},
): Observable<WebSocketConnection<Socket>> {
  if (typeof socket !== 'function') checkSocket(socket);
  const settings = webSocketSettingsOf(options);
  const take = perSubscription(socket);

  return new Observable((subscriber) => {
    const taken = checkSocket(take());
    taken.binaryType = 'arraybuffer';
    if (taken.readyState === CONNECTING)
      return emitWhenOpen(subscriber, taken, settings, (taken as { url?: string }).url);
    // A server pauses a socket of `ws` to keep its messages while it checks a login.
    taken.resume?.();
    emitOnly(subscriber, new WebSocketConnection(taken, settings));
  });
}

function checkSocket<Socket extends WebSocketLike>(socket: Socket): Socket {
  if (typeof socket?.send === 'function' && typeof socket.addEventListener === 'function') return socket;
  throw badArgument('socket', 'a WebSocket or a function that returns one', socket);
}
