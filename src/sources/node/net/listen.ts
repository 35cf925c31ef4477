import { chmodSync } from 'node:fs';
import { createServer, type Server, type Socket } from 'node:net';
import { concat, Observable, type Subscriber } from 'rxjs';
import type { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOwned } from '../../../connection/ownership.js';
import type { Address } from '../../../connection/transport.js';
import { checkChoice, checkHook, checkInteger, checkLimit } from '../../../core/arguments.js';
import { handshake } from '../tls/handshake.js';
import { serverSettings, type TlsServerOptions, type TlsSettings } from '../tls/options.js';
import { permanentServer } from '../tls/permanent/server.js';
import { checkAddress, remoteAddressOf, withoutBrackets } from './address.js';
import { checkPlacement, warnOfUnused } from './misplaced.js';
import { checkSocketOptions, type SocketOptions, socketConnection } from './socket-connection.js';
import { checkSocketFile, removeStaleFile, type SocketFileOptions } from './socket-file.js';

/** Options of {@link listen}. Give a `port` (0 picks a free one), a `path` or an `fd`. `host` is `127.0.0.1` by default. */
export interface ListenOptions extends Address, SocketFileOptions, SocketOptions, ConnectionOptions {
  /** A descriptor that is bound already, such as systemd passes, in place of a port or a path. */
  fd?: number;
  /** How many clients the system lets wait until they are accepted. Default 511. */
  backlog?: number;
  /** With the host `::`, take no IPv4 clients. Default false. */
  ipv6Only?: boolean;
  /** Clients beyond this many at once are turned away. Default: no limit. */
  maxConnections?: number;
  /** Hears the real address once the server is listening. It can be given to `connect` as it is. */
  onListening?(address: Address): void;
  /** Use TLS from the first byte. A connection is emitted once its handshake has succeeded. */
  tls?: TlsServerOptions;
  /** Hears of each client whose TLS handshake fails. The server goes on, unless this throws. */
  onHandshakeError?(error: unknown, remoteAddress: Address): void;
}

/**
 * Listens on each subscription and emits every connection. Unsubscribing stops listening, and closes the connections
 * that `serve`, `session` or `open` has not taken over. If Node closes the server, as a cluster's `worker.disconnect()`
 * does, it completes once the last connection is over.
 */
export function listen(options: ListenOptions): Observable<Connection<Socket>> {
  checkPlacement(options, 'server');
  const target = listenTarget(options);
  checkSocketOptions(options);
  const settings = settingsOf(options);
  const { path, mode, removeStale, backlog, maxConnections = Infinity, onListening, onHandshakeError } = options;
  if (backlog !== undefined) checkInteger('backlog', backlog);
  checkLimit('maxConnections', maxConnections, 1);
  checkHook('onListening', onListening);
  checkHook('onHandshakeError', onHandshakeError);
  const tls = options.tls === undefined ? undefined : serverSettings(options.tls);

  const listening = new Observable<Connection<Socket>>((subscriber) => {
    /** The same for all connections, unless the server listens on every interface. */
    let localAddress: Address | undefined;
    const adopt = (socket: Socket): Connection<Socket> => socketConnection(socket, options, settings, localAddress);
    const emit = (socket: Socket): void => emitOwned(subscriber, adopt(socket));

    function refused(error: unknown, remoteAddress: Address): void {
      try {
        if (!subscriber.closed) onHandshakeError?.(error, remoteAddress);
      } catch (thrown) {
        subscriber.error(thrown);
      }
    }

    const addressOf = (socket: Socket): Address => remoteAddressOf(socket, path);
    const server = tls?.permanent
      ? permanentServer(tls, settings.scheduler, subscriber, { addressOf, secure: emit, refused })
      : createServer({ allowHalfOpen: true }, tls ? layerAcceptor(subscriber, tls, adopt, refused) : emit);
    if (subscriber.closed) return;
    server.maxConnections = maxConnections;
    server.on('error', (error) => subscriber.error(error)).on('close', () => subscriber.complete());
    // Beside an `fd`, Node reads the backlog only from an argument of its own.
    server.listen({ ...target, backlog }, backlog, () => {
      // Node 20 goes on to listen if it is closed while it looks the host up.
      if (subscriber.closed) return void server.close();
      const address = boundAddress(server);
      if (address.host !== '0.0.0.0' && address.host !== '::') localAddress = { ...address };
      try {
        if (path !== undefined && mode !== undefined) chmodSync(path, mode);
        onListening?.(address);
      } catch (error) {
        subscriber.error(error);
      }
    });
    return () => void server.close();
  });
  return path !== undefined && removeStale ? concat(removeStaleFile(path), listening) : listening;
}

/** Checks where to listen, and gives it as Node takes it. */
function listenTarget(options: ListenOptions): Address & Pick<ListenOptions, 'fd' | 'ipv6Only'> {
  const { host = '127.0.0.1', port, path, fd, ipv6Only = false } = options;
  if (fd !== undefined && port === undefined && path === undefined) {
    warnOfUnused(options, ['host', 'ipv6Only', 'mode', 'removeStale'], 'an fd');
    return { fd: checkInteger('fd', fd) };
  }
  checkAddress(options, 0);
  if (path !== undefined) {
    warnOfUnused(options, ['fd', 'ipv6Only'], 'a path');
    checkSocketFile(path, options);
    return { path };
  }
  warnOfUnused(options, ['fd', 'mode', 'removeStale'], 'a port');
  return { host: withoutBrackets(host), port, ipv6Only: checkChoice('ipv6Only', ipv6Only, [true, false]) };
}

/** Empty for a Unix socket that came as an `fd`, whose path Node does not know. */
function boundAddress(server: Server): Address {
  const bound = server.address();
  if (!bound) return {};
  return typeof bound === 'string' ? { path: bound } : { host: bound.address, port: bound.port };
}

/** Emits each connection after its handshake, and drops those that are still at it when the subscription ends. */
function layerAcceptor(
  subscriber: Subscriber<Connection<Socket>>,
  settings: TlsSettings,
  adopt: (socket: Socket) => Connection<Socket>,
  refused: (error: unknown, remoteAddress: Address) => void,
): (socket: Socket) => void {
  const pending = new Set<Connection>();
  subscriber.add(() => {
    for (const connection of pending) connection.destroy();
  });
  return (socket) => {
    const connection = adopt(socket);

    function succeed(): void {
      pending.delete(connection);
      emitOwned(subscriber, connection);
    }

    function fail(error: unknown): void {
      pending.delete(connection);
      refused(error, connection.remoteAddress ?? {});
    }

    pending.add(connection);
    handshake(connection, settings, succeed, fail);
  };
}
