// Gives each WebSocket a TCP connection of its own, and turns messages into lines and back, with backpressure.

import type { IncomingMessage, Server } from 'node:http';
import { endWith, finalize, fromEvent, mergeMap, type Observable, takeUntil } from 'rxjs';
import {
  type Address,
  decode,
  encode,
  fromWebSocket,
  json,
  jsonLine,
  jsonLines,
  serve,
  session,
  webSocketMessage,
  writeTo,
} from 'rxwire';
import { connect } from 'rxwire/node';
import { type WebSocket, WebSocketServer } from 'ws';

const message = json(webSocketMessage());

/** Any site that the user visits may open a WebSocket to this port, so only our own page is let in. */
function isOurPage({ origin, req }: { origin: string; req: IncomingMessage }): boolean {
  return ['127.0.0.1', 'localhost'].some((host) => origin === `http://${host}:${req.socket.localPort}`);
}

export function runBridge(server: Server, device: Address): Observable<never> {
  const sockets = new WebSocketServer({ server, path: '/oven', maxPayload: 65_536, verifyClient: isOurPage });
  return fromEvent(sockets, 'connection', (socket: WebSocket) => socket).pipe(
    mergeMap((socket) => fromWebSocket(socket, { messages: true })),
    serve(
      (browser) => {
        console.log('A browser connected');
        return connect(device).pipe(
          session((tcp) => {
            const commands$ = browser.pipe(decode(message), encode(jsonLine()), writeTo(tcp));
            return tcp.pipe(jsonLines(), encode(message), writeTo(browser), takeUntil(commands$.pipe(endWith('left'))));
          }),
          finalize(() => console.log('A browser left')),
        );
      },
      { onError: (error) => console.error(`A bridge broke: ${error}`) },
    ),
  );
}
