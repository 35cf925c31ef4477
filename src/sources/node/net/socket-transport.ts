import type { Socket } from 'node:net';
import type { Address } from '../../../connection/transport.js';
import { checkDuration } from '../../../core/arguments.js';
import { StreamTransport } from '../shared/stream-transport.js';

/** The TCP options of `connect` and `listen`. */
export interface SocketOptions {
  /** Send small writes at once, without Nagle's delay. Default true: the write queue gathers bursts itself. */
  noDelay?: boolean;
  /** Switch on TCP keep-alive probes; a number is the idle time before the first, in milliseconds. Default false. */
  keepAlive?: boolean | number;
}

export function checkSocketOptions({ keepAlive = false }: SocketOptions): void {
  if (typeof keepAlive !== 'boolean') checkDuration('keepAlive', keepAlive);
}

/** Tunes a connected socket, and notes its addresses now, as a closed socket forgets them. */
export function socketTransport<S extends Socket>(
  socket: S,
  { noDelay = true, keepAlive = false, path }: SocketOptions & { path?: string },
  localAddress?: Address,
): StreamTransport<S> {
  const transport = new StreamTransport(socket, socket, socket);
  if (path !== undefined) {
    transport.localAddress = { path };
    transport.remoteAddress = transport.localAddress;
    return transport;
  }
  socket.setNoDelay(noDelay);
  if (keepAlive) socket.setKeepAlive(true, keepAlive === true ? 0 : keepAlive);
  transport.localAddress = localAddress ?? { host: socket.localAddress, port: socket.localPort };
  transport.remoteAddress = { host: socket.remoteAddress, port: socket.remotePort };
  return transport;
}
