import type { Connection } from '../../../connection/connection.js';
import { checkConnection } from '../../../connection/connection.js';
import type { Done } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';
import type { Single } from '../../../deferred/single.js';
import { TaskSingle } from '../../../deferred/single.js';
import { IdleTimer } from '../../../flow/idle-timer.js';
import type { TlsSettings } from './options.js';
import { clientSettings, type StartTlsOptions, serverSettings } from './options.js';
import { dialledHost, infoOf, notesOf, type TlsInfo } from './tls-info.js';
import { TlsTransport } from './tls-transport.js';

/**
 * Switches a connection to TLS when subscribed to or awaited, and gives what the handshake agreed on. Output that is
 * already queued goes out in plaintext. Input that is not yet read goes to the handshake, never to a reader.
 *
 * A client checks the certificate against the host that was dialled. A failed or cancelled handshake destroys the
 * connection.
 */
export function startTls(connection: Connection, options: StartTlsOptions = {}): Single<TlsInfo> {
  checkConnection(connection);
  if (options?.permanent) throw new TypeError('permanent is for connect and listen; startTls always makes a layer');
  const settings = options?.isServer ? serverSettings(options) : clientSettings(options, dialledHost(connection));
  return new TaskSingle((resolve, reject) => handshake(connection, settings, resolve, reject));
}

/**
 * Puts TLS under a connection. A handshake that fails, or that the returned function cancels, takes the connection
 * with it: nobody can tell at which byte plaintext would go on.
 */
export function handshake(
  connection: Connection,
  settings: TlsSettings,
  resolve: (info: TlsInfo) => void,
  reject: (error: unknown) => void,
): (() => void) | undefined {
  const { endpoint } = connection;
  const { handshakeTimeout } = settings;
  const notes = notesOf(connection);
  if (notes.handshaking) return void reject(new WireError('EBUSY', 'A TLS handshake is already going on'));
  if (endpoint.writes.refusal) return void reject(endpoint.writes.refusal());

  const message = tooSlow(handshakeTimeout);
  const stopWatching = watchSwitch(connection, handshakeTimeout, message, 'during the TLS handshake', fail);
  let pending = true;
  notes.handshaking = true;

  function settle(): void {
    pending = false;
    notes.handshaking = false;
    stopWatching();
  }

  function fail(error: unknown): void {
    settle();
    reject(error);
  }

  try {
    connection.wrap((plain) => {
      const transport: TlsTransport = new TlsTransport(plain, settings, {
        secure(socket) {
          const info = infoOf(socket);
          settle();
          notes.sessions.push({ info, layer: { transport, handshakeTimeout } });
          resolve(info);
        },
        endedEarly() {
          if (endpoint.closing) connection.destroy();
        },
      });
      return transport;
    });
  } catch (error) {
    if (pending) fail(error);
  }
  return () => {
    if (pending) connection.destroy();
  };
}

export function tooSlow(handshakeTimeout: number): string {
  return `The TLS handshake took more than ${handshakeTimeout} ms (handshakeTimeout)`;
}

/** Gives a switch into or out of TLS its deadline, and calls `fail` if the connection is over first. */
export function watchSwitch(connection: Connection, ms: number, late: string, when: string, fail: Done): () => void {
  const { endpoint } = connection;
  const expire = (): void => connection.destroy(new WireError('ETIMEDOUT', late));
  const timer = new IdleTimer(ms, expire, endpoint.settings.scheduler);
  const cancel = endpoint.whenOver(() => fail(new WireError('ECANCELED', `The connection was closed ${when}`)), fail);
  return () => {
    timer.stop();
    cancel?.();
  };
}
