import { type Connection, checkConnection } from '../../../connection/connection.js';
import type { Single } from '../../../deferred/single.js';
import { TaskSingle } from '../../../deferred/task.js';
import { dialledHost } from './connection-notes.js';
import { handshake } from './handshake.js';
import type { TlsInfo } from './info.js';
import { clientSettings, type StartTlsOptions, serverSettings } from './options.js';

/**
 * Switches a connection to TLS when subscribed to or awaited, and gives what the handshake agreed on. Output that is
 * already queued goes out in plaintext. Input that is not yet read goes to the handshake, never to a reader.
 *
 * A client checks the certificate against the host that was dialled. A failed or cancelled handshake destroys the
 * connection.
 */
export function startTls(connection: Connection, options: StartTlsOptions = {}): Single<TlsInfo> {
  checkConnection(connection);
  const settings = options?.isServer ? serverSettings(options) : clientSettings(options, dialledHost(connection));
  return new TaskSingle((resolve, reject) => handshake(connection, settings, resolve, reject));
}
