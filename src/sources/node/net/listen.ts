import { createServer, type Socket } from 'node:net';
import { Observable, type Subscriber } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOwned } from '../../../connection/ownership.js';
import type { Address } from '../../../connection/transport.js';
import { checkFunction, checkLimit } from '../../../core/arguments.js';
import { handshake } from '../tls/handshake.js';
import { serverSettings, type TlsServerOptions, type TlsSettings } from '../tls/options.js';
import { checkAddress } from './address.js';
import { checkSocketOptions, type SocketOptions, socketTransport } from './socket-transport.js';

/** Options of {@link listen}. Give a `port` (0 picks a free one) or a `path`. `host` is `127.0.0.1` by default. */
export interface ListenOptions extends Address, SocketOptions, ConnectionOptions {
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
 * that `serve`, `session` or `open` has not taken over.
 */
export function listen(options: ListenOptions): Observable<Connection<Socket>> {
  checkAddress(options, 0);
  checkSocketOptions(options);
  const settings = settingsOf(options);
  const { host = '127.0.0.1', port, path, maxConnections = Infinity, onListening, onHandshakeError } = options;
  checkLimit('maxConnections', maxConnections, 1);
  if (onListening !== undefined) checkFunction('onListening', onListening);
  if (onHandshakeError !== undefined) checkFunction('onHandshakeError', onHandshakeError);
  const tls = options.tls === undefined ? undefined : serverSettings(options.tls);

  return new Observable((subscriber) => {
    const accept: Accept = tls
      ? secureAcceptor(subscriber, tls, onHandshakeError)
      : (connection) => emitOwned(subscriber, connection);
    /** The same for all connections, unless the server listens on every interface. */
    let localAddress: Address | undefined;
    const server = createServer({ allowHalfOpen: true }, (socket) =>
      accept(new Connection(socketTransport(socket, options, localAddress), settings)),
    );
    server.maxConnections = maxConnections;
    server.on('error', (error) => subscriber.error(error));
    server.listen(path === undefined ? { host, port } : { path }, () => {
      // Node 20 goes on to listen if it is closed while it looks the host up.
      if (subscriber.closed) return void server.close();
      const bound = server.address();
      const address = typeof bound === 'string' ? { path: bound } : { host: bound?.address, port: bound?.port };
      if (address.host !== '0.0.0.0' && address.host !== '::') localAddress = { ...address };
      try {
        onListening?.(address);
      } catch (error) {
        subscriber.error(error);
      }
    });
    return () => void server.close();
  });
}

type Accept = (connection: Connection<Socket>) => void;

/** Emits each connection after its handshake, and drops those that are still at it when the subscription ends. */
function secureAcceptor(
  subscriber: Subscriber<Connection<Socket>>,
  settings: TlsSettings,
  onError: ListenOptions['onHandshakeError'],
): Accept {
  const pending = new Set<Connection>();
  subscriber.add(() => {
    for (const connection of pending) connection.destroy();
  });
  return (connection) => {
    function succeed(): void {
      pending.delete(connection);
      emitOwned(subscriber, connection);
    }

    function fail(error: unknown): void {
      pending.delete(connection);
      try {
        if (!subscriber.closed) onError?.(error, connection.remoteAddress ?? {});
      } catch (thrown) {
        subscriber.error(thrown);
      }
    }

    pending.add(connection);
    handshake(connection, settings, succeed, fail);
  };
}
