import type { PeerCertificate, TLSSocket } from 'node:tls';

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
  const certificate = socket.getPeerCertificate();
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
