import type { PeerCertificate, TLSSocket } from 'node:tls';
import { type Connection, checkConnection } from '../../../connection/connection.js';
import { takePeerCertificate } from './peer-certificate.js';
import type { TlsTransport } from './tls-transport.js';

/** What a TLS handshake agreed on. */
export interface TlsInfo {
  /** The peer's certificate, if it sent one. Trust it only when `authorized`. */
  readonly peerCertificate: PeerCertificate | undefined;
  /** Whether the peer showed a certificate that passed verification. */
  readonly authorized: boolean;
  /** The code that `rejectUnauthorized: false` let pass, such as `CERT_HAS_EXPIRED`. */
  readonly authorizationError: string | undefined;
  /** The application protocol that ALPN chose. */
  readonly alpnProtocol: string | undefined;
  /** The name that the client asked for by SNI. */
  readonly servername: string | undefined;
  /** Such as `TLSv1.3`. */
  readonly version: string;
  /** Node's socket, for the cipher, sessions and keying material. Do not read, write or close it. */
  readonly socket: TLSSocket;
}

/** Takes the facts now, as a closed socket forgets them. */
export function infoOf(socket: TLSSocket): TlsInfo {
  const certificate = takePeerCertificate(socket);
  return {
    peerCertificate: certificate?.raw ? certificate : undefined,
    authorized: socket.authorized,
    authorizationError: socket.authorizationError ? String(socket.authorizationError) : undefined,
    alpnProtocol: socket.alpnProtocol || undefined,
    servername: (socket as { servername?: string | false }).servername || undefined,
    version: socket.getProtocol() ?? 'unknown',
    socket,
  };
}

/** A finished handshake. */
export interface TlsSession {
  readonly info: TlsInfo;
  /** What `stopTls` needs. Permanent TLS has none. */
  readonly layer?: { readonly transport: TlsTransport; readonly handshakeTimeout: number };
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

export function notePermanentTls(connection: Noted, socket: TLSSocket): void {
  notesOf(connection).sessions.push({ info: infoOf(socket) });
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
