import { createConnection, type Socket } from 'node:net';
import { Observable } from 'rxjs';
import type { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import type { Address } from '../../../connection/transport.js';
import { checkDuration } from '../../../core/arguments.js';
import { WireError } from '../../../core/wire-error.js';
import { IdleTimer } from '../../../flow/idle-timer.js';
import { handshake } from '../tls/handshake.js';
import { clientSettings, type TlsClientOptions } from '../tls/options.js';
import { connectPermanently } from '../tls/permanent/client.js';
import { noteDialledHost } from '../tls/tls-info.js';
import { checkAddress, showAddress, withoutBrackets } from './address.js';
import { type DialOptions, dialOptions, explainAttempts } from './dial.js';
import { checkPlacement } from './misplaced.js';
import { checkSocketOptions, type SocketOptions, socketConnection } from './socket-connection.js';

/** Options of {@link connect}. Give a `port`, with a `host` unless it is `localhost`, or the `path` of a Unix socket. */
export interface ConnectOptions extends Address, DialOptions, SocketOptions, ConnectionOptions {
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
  checkPlacement(options, 'client');
  checkAddress(options, 1);
  checkSocketOptions(options);
  const settings = settingsOf(options);
  const { port, path, connectTimeout = 0, tls = false } = options;
  const host = withoutBrackets(options.host ?? 'localhost');
  const dial = dialOptions(options, host);
  checkDuration('connectTimeout', connectTimeout);
  const tlsSettings = tls === false ? undefined : clientSettings(tls === true ? {} : tls, host);

  return new Observable((subscriber) => {
    const socket = createConnection(dial);
    const fail = (error: unknown): void => subscriber.error(error);
    const failToDial = (error: Error): void => fail(explainAttempts(error));
    const message = `Could not connect to ${showAddress({ host, port, path })} within ${connectTimeout} ms (connectTimeout)`;
    const timer = new IdleTimer(connectTimeout, () => fail(new WireError('ETIMEDOUT', message)), settings.scheduler);
    let abort: (() => void) | undefined = () => socket.destroy();

    function adopt(ready: Socket): Connection<Socket> {
      const connection = socketConnection(ready, options, settings);
      noteDialledHost(connection, host);
      return connection;
    }

    function opened(connection: Connection<Socket>): void {
      abort = undefined;
      timer.stop();
      emitOnly(subscriber, connection);
    }

    socket.on('error', failToDial).once('connect', () => {
      socket.off('error', failToDial);
      if (!tlsSettings) {
        opened(adopt(socket));
      } else if (tlsSettings.permanent) {
        abort = connectPermanently(socket, tlsSettings, settings.scheduler, (secure) => opened(adopt(secure)), fail);
      } else {
        const connection = adopt(socket);
        abort = handshake(connection, tlsSettings, () => opened(connection), fail);
      }
    });
    return () => {
      timer.stop();
      abort?.();
    };
  });
}
