import type { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { Connection } from '../../../connection/connection.js';
import type { Settings } from '../../../connection/options.js';
import type { Address } from '../../../connection/transport.js';
import { checkDuration } from '../../../core/arguments.js';
import { StreamTransport } from '../shared/stream-transport.js';
import { PermanentTransport } from '../tls/permanent/transport.js';
import { notePermanentTls } from '../tls/tls-info.js';
import { remoteAddressOf } from './address.js';

/** The TCP options of `connect` and `listen`. */
export interface SocketOptions {
  /** Send small writes at once, without Nagle's delay. Default true: the write queue gathers bursts itself. */
  noDelay?: boolean;
  /**
   * Switch on TCP keep-alive probes. A number is the idle time before the first, in milliseconds, rounded up to whole
   * seconds. Default false.
   */
  keepAlive?: boolean | number;
}

/** The most that Linux takes. */
const MAX_KEEP_ALIVE_SECONDS = 32_767;

export function checkSocketOptions({ keepAlive = false }: SocketOptions): void {
  if (typeof keepAlive !== 'boolean') checkDuration('keepAlive', keepAlive);
}

/** Tunes a connected socket, and notes its addresses now, as a closed socket forgets them. */
export function socketConnection(
  socket: Socket,
  { noDelay = true, keepAlive = false, path }: SocketOptions & { path?: string },
  settings: Settings,
  localAddress?: Address,
): Connection<Socket> {
  const secure = socket instanceof TLSSocket;
  const transport = secure ? new PermanentTransport(socket) : new StreamTransport(socket, socket, socket);
  transport.remoteAddress = remoteAddressOf(socket, path);
  if (path === undefined) {
    socket.setNoDelay(noDelay);
    if (keepAlive) socket.setKeepAlive(true, keepAlive === true ? 0 : keepAliveDelay(keepAlive));
    transport.localAddress = localAddress ?? { host: socket.localAddress, port: socket.localPort };
  } else {
    transport.localAddress = transport.remoteAddress;
  }
  const connection = new Connection<Socket>(transport, settings);
  if (secure) notePermanentTls(connection, socket);
  return connection;
}

/** Node rounds down to seconds, and where the system refuses the result, it silently keeps its own two hours. */
function keepAliveDelay(ms: number): number {
  return Math.min(Math.ceil(ms / 1000), MAX_KEEP_ALIVE_SECONDS) * 1000;
}
