import { type Subscriber, Subscription } from 'rxjs';
import { emitOnly } from '../../connection/ownership.js';
import { WireError } from '../../core/wire-error.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { errorOf } from './web-socket-close-error.js';
import { WebSocketConnection } from './web-socket-connection.js';
import { abortSocket, listenTo, type WebSocketEventLike, type WebSocketLike } from './web-socket-like.js';
import type { WebSocketSettings } from './web-socket-options.js';

/** Waits for the handshake of `socket`, and emits its connection. Unsubscribing before that aborts the socket. */
export function emitWhenOpen<Socket extends WebSocketLike>(
  subscriber: Subscriber<WebSocketConnection<Socket>>,
  socket: Socket,
  settings: WebSocketSettings,
  url: string | undefined,
): void {
  const { connectTimeout, scheduler } = settings;
  // Errors end up in logs, and tokens travel in the query or before the host.
  const failed = `Could not connect to ${url?.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//') ?? 'the server'}`;
  const timeOut = (): void =>
    subscriber.error(new WireError('ETIMEDOUT', `${failed} within ${connectTimeout} ms (connectTimeout)`));
  const fail = (event: WebSocketEventLike): void =>
    subscriber.error(errorOf(event, event.error ? failed : `${failed}; the console may say why`));
  const timer = new IdleTimer(connectTimeout, timeOut, scheduler);
  const waiting = new Subscription(() => timer.stop());
  let opened = false;

  function open(): void {
    if (waiting.closed) return;
    opened = true;
    waiting.unsubscribe();
    emitOnly(subscriber, new WebSocketConnection(socket, settings));
  }

  subscriber.add(waiting);
  subscriber.add(() => opened || abortSocket(socket));
  waiting.add(listenTo(socket, { error: fail, close: fail, open }));
}
