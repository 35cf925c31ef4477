// Gives each WebSocket a TCP connection of its own, and copies bytes both ways with backpressure.

import type { IncomingMessage, Server } from 'node:http';
import { endWith, finalize, fromEvent, mergeMap, type Observable, takeUntil } from 'rxjs';
import { type Address, serve, session, writeTo } from 'rxwire';
import { connect, fromDuplex } from 'rxwire/node';
import { createWebSocketStream, type WebSocket, WebSocketServer } from 'ws';

/** Any site that the user visits may open a WebSocket to this port, so only our own page is let in. */
function isOurPage({ origin, req }: { origin: string; req: IncomingMessage }): boolean {
  return ['127.0.0.1', 'localhost'].some((host) => origin === `http://${host}:${req.socket.localPort}`);
}

export function runBridge(server: Server, device: Address): Observable<never> {
  const sockets = new WebSocketServer({ server, path: '/oven', maxPayload: 65_536, verifyClient: isOurPage });
  return fromEvent(sockets, 'connection', (socket: WebSocket) => socket).pipe(
    mergeMap((socket) => fromDuplex(createWebSocketStream(socket))),
    serve(
      (browser) => {
        console.log('A browser connected');
        return connect(device).pipe(
          session((tcp) => tcp.pipe(writeTo(browser), takeUntil(browser.pipe(writeTo(tcp), endWith('left'))))),
          finalize(() => console.log('A browser left')),
        );
      },
      { onError: (error) => console.error(`A bridge broke: ${error}`) },
    ),
  );
}
