import type { Connection } from '../../../connection/connection.js';
import { WireError } from '../../../core/wire-error.js';
import { IdleTimer } from '../../../flow/idle-timer.js';
import { notesOf } from './connection-notes.js';
import { infoOf, type TlsInfo } from './info.js';
import type { TlsSettings } from './options.js';
import { TlsTransport } from './tls-transport.js';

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

  const message = `The TLS handshake took more than ${handshakeTimeout} ms (handshakeTimeout)`;
  const expire = (): void => connection.destroy(new WireError('ETIMEDOUT', message));
  const timer = new IdleTimer(handshakeTimeout, expire, endpoint.settings.scheduler);
  const stopWatching = endpoint.whenOver(
    () => fail(new WireError('ECANCELED', 'The connection was closed during the TLS handshake')),
    fail,
  );
  let pending = true;
  notes.handshaking = true;

  function settle(): void {
    pending = false;
    notes.handshaking = false;
    timer.stop();
    stopWatching?.();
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
          notes.sessions.push({ info, transport, handshakeTimeout });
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
