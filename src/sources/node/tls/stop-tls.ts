import { type Connection, checkConnection } from '../../../connection/connection.js';
import { checkChoice } from '../../../core/arguments.js';
import { WireError } from '../../../core/wire-error.js';
import type { Single } from '../../../deferred/single.js';
import { TaskSingle } from '../../../deferred/single.js';
import { watchSwitch } from './handshake.js';
import { LeaveTlsTransport } from './leave-tls-transport.js';
import { notesOf } from './tls-info.js';

/** Options of {@link stopTls}. */
export interface StopTlsOptions {
  /**
   * Wait until the peer has left TLS too: for its close_notify, its first plaintext or its end. Default true. Switch it
   * off for a peer that sends no close_notify and expects us to speak first.
   */
  waitForPeer?: boolean;
}

/**
 * Returns a connection to plaintext on the same socket, when subscribed to or awaited. Output that is already queued
 * is still encrypted, and so is all input up to the peer's close_notify. Both sides call it, in either order. Layers
 * that were put on top of TLS end with it. Unsubscribing stops the wait, but not the switch. It refuses `permanent` TLS.
 */
export function stopTls(connection: Connection, { waitForPeer = true }: StopTlsOptions = {}): Single<void> {
  const { endpoint } = checkConnection(connection);
  checkChoice('waitForPeer', waitForPeer, [true, false]);
  return new TaskSingle((resolve, reject) => {
    const { sessions, handshaking } = notesOf(connection);
    if (handshaking) return void reject(new WireError('EBUSY', 'The TLS handshake is still going on'));
    if (endpoint.writes.refusal) return void reject(endpoint.writes.refusal());
    const session = sessions.at(-1);
    if (!session) return void reject(new WireError('EALREADY', 'The connection is not using TLS'));
    if (!session.layer) return void reject(new TypeError('stopTls cannot leave TLS that has permanent: true'));
    sessions.pop();

    const { transport, handshakeTimeout } = session.layer;
    const hint = 'if it sends no close_notify, pass waitForPeer: false';
    const message = `The peer did not leave TLS within ${handshakeTimeout} ms (handshakeTimeout); ${hint}`;
    const stopWaiting = watchSwitch(connection, handshakeTimeout, message, 'while it was leaving TLS', fail);

    function fail(error: unknown): void {
      stopWaiting();
      reject(error);
    }

    function left(): void {
      stopWaiting();
      resolve();
    }

    connection.wrap((secure) => new LeaveTlsTransport(secure, transport, waitForPeer, left));
    return stopWaiting;
  });
}
