// Described by shape, so that neither the DOM lib nor @types/ws is needed, and the sockets of both fit.

import type { UnsharedBytes } from '../../core/bytes.js';

/** The fields that rxwire reads from the events of a WebSocket. */
export interface WebSocketEventLike {
  readonly type: string;
  readonly data?: unknown;
  readonly error?: unknown;
  readonly code?: number;
  readonly reason?: string;
  readonly wasClean?: boolean;
}

/** What rxwire needs of a WebSocket. The browser's has it, and so has that of the `ws` package. */
export interface WebSocketLike {
  /** Set to `'arraybuffer'` before the first message. */
  binaryType: string;
  /** Bytes that are sent and not yet on the wire; writes are paced by it. */
  readonly bufferedAmount: number;
  /** The sub-protocol that the server chose, or `''`. */
  readonly protocol: string;
  /** From 0 (connecting) to 3 (closed). */
  readonly readyState: number;
  /** Sends one text or binary message. */
  send(data: string | UnsharedBytes): void;
  /** Starts the closing handshake. */
  close(code?: number, reason?: string): void;
  /** Listens for an event. */
  addEventListener(type: 'open' | 'message' | 'error' | 'close', listener: (event: WebSocketEventLike) => void): void;
  /** Stops listening. */
  removeEventListener(
    type: 'open' | 'message' | 'error' | 'close',
    listener: (event: WebSocketEventLike) => void,
  ): void;
  /** Used where it exists, as in `ws`, to stop a peer that is too fast. */
  pause?(): void;
  /** Undoes `pause`. */
  resume?(): void;
  /** Used where it exists, as in `ws`, to abort without a closing handshake. */
  terminate?(): void;
}

/** The values of `readyState`. A socket sends only while it is open. */
export const CONNECTING = 0;
export const OPEN = 1;
export const CLOSING = 2;
export const CLOSED = 3;

/** Adds listeners, and returns what removes them. */
export function listenTo(
  socket: WebSocketLike,
  listeners: { [Type in 'open' | 'message' | 'error' | 'close']?: (event: WebSocketEventLike) => void },
): () => void {
  const entries = Object.entries(listeners) as Parameters<WebSocketLike['addEventListener']>[];
  for (const [type, listener] of entries) socket.addEventListener(type, listener);
  return () => {
    for (const [type, listener] of entries) socket.removeEventListener(type, listener);
  };
}

/** Drops a socket in any state. */
export function abortSocket(socket: WebSocketLike): void {
  // `ws` reports an abort as an `error` event, which would crash the process if nobody listened.
  socket.addEventListener('error', () => {});
  if (socket.terminate) socket.terminate();
  else socket.close();
}
