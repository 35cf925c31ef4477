import { createConnection, type Socket } from 'node:net';
import { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import type { Address } from '../../../connection/transport.js';
import { checkDuration } from '../../../core/arguments.js';
import { WireError } from '../../../core/wire-error.js';
import { IdleTimer } from '../../../flow/idle-timer.js';
import { handshake } from '../tls/handshake.js';
import { clientSettings, type TlsClientOptions } from '../tls/options.js';
import { noteDialledHost } from '../tls/tls-info.js';
import { checkAddress } from './address.js';
import { checkSocketOptions, type SocketOptions, socketTransport } from './socket-transport.js';

/** Options of {@link connect}. Give a `port`, with a `host` unless it is `localhost`, or the `path` of a Unix socket. */
export interface ConnectOptions extends Address, SocketOptions, ConnectionOptions {
  /** How long to wait for the connection to open, TLS included, in milliseconds. By default the system decides. */
  connectTimeout?: number;
  /** Use TLS from the first byte: `true`, or its options. The certificate is verified against `host` by default. */
  tls?: boolean | TlsClientOptions;
}

/**
 * Dials on each subscription, emits the connection once it is open, and completes when it is closed. It errors only
 * before opening: later failures go to the connection's readers. Unsubscribing closes the connection, unless `session`
 * or `open` has taken it over.
 */
export function connect(options: ConnectOptions): Observable<Connection<Socket>> {
  checkAddress(options, 1);
  checkSocketOptions(options);
  const settings = settingsOf(options);
  const { host = 'localhost', port, path, connectTimeout = 0, tls = false } = options;
  checkDuration('connectTimeout', connectTimeout);
  const tlsSettings = tls === false ? undefined : clientSettings(tls === true ? {} : tls, host);

  return new Observable((subscriber) => {
    const socket = createConnection(path === undefined ? { host, port: port as number } : { path });
    const fail = (error: unknown): void => subscriber.error(error);
    const message = `Could not connect to ${path ?? `${host}:${port}`} within ${connectTimeout} ms (connectTimeout)`;
    const timer = new IdleTimer(connectTimeout, () => fail(new WireError('ETIMEDOUT', message)), settings.scheduler);
    let abort: (() => void) | undefined = () => socket.destroy();

    function opened(connection: Connection<Socket>): void {
      abort = undefined;
      timer.stop();
      emitOnly(subscriber, connection);
    }

    socket.on('error', fail).once('connect', () => {
      socket.off('error', fail);
      const connection = new Connection(socketTransport(socket, options), settings);
      noteDialledHost(connection, host);
      if (tlsSettings) abort = handshake(connection, tlsSettings, () => opened(connection), fail);
      else opened(connection);
    });
    return () => {
      timer.stop();
      abort?.();
    };
  });
}
