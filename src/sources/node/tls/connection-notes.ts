import { type Connection, checkConnection } from '../../../connection/connection.js';
import type { TlsInfo } from './info.js';
import type { TlsTransport } from './tls-transport.js';

/** A finished handshake. */
export interface TlsSession {
  readonly info: TlsInfo;
  readonly transport: TlsTransport;
  readonly handshakeTimeout: number;
}

interface Notes {
  /** Innermost last, as TLS can run inside TLS: through a proxy, say. */
  readonly sessions: TlsSession[];
  handshaking: boolean;
}

// Registered symbols and not a WeakMap, so that the ESM and CJS copies see each other's notes.
const NOTES = /* @__PURE__ */ Symbol.for('rxwire.tls');
const DIALLED = /* @__PURE__ */ Symbol.for('rxwire.dialled');

type Noted = Connection & { [NOTES]?: Notes; [DIALLED]?: string };

/** Made on first use, so that a plain connection pays nothing for them. */
export function notesOf(connection: Noted): Notes {
  connection[NOTES] ??= { sessions: [], handshaking: false };
  return connection[NOTES];
}

export function noteDialledHost(connection: Noted, host: string): void {
  connection[DIALLED] = host;
}

export function dialledHost(connection: Noted): string | undefined {
  return connection[DIALLED];
}

/**
 * What the handshake of a connection agreed on, whether it came from `connect`, `listen` or `startTls`; `undefined`
 * for plaintext. It can still be read after the connection has closed.
 */
export function tlsInfo(connection: Connection): TlsInfo | undefined {
  return notesOf(checkConnection(connection)).sessions.at(-1)?.info;
}
