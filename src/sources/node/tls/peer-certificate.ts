// Describing a certificate is a twentieth of a client's handshake, and Node has done it once for the identity check.

import type { DetailedPeerCertificate, PeerCertificate, TLSSocket } from 'node:tls';

const checked = /* @__PURE__ */ new WeakMap<TLSSocket, PeerCertificate>();

/** Keeps what `getPeerCertificate()` would give, which is without the chain. */
export function notePeerCertificate(socket: TLSSocket, described: PeerCertificate): void {
  const { issuerCertificate: _, ...certificate } = described as DetailedPeerCertificate;
  checked.set(socket, certificate);
}

/** Node checks no identity for a server, a resumed session or a chain that it has refused. */
export function takePeerCertificate(socket: TLSSocket): PeerCertificate {
  const certificate = checked.get(socket);
  checked.delete(socket);
  return certificate ?? socket.getPeerCertificate();
}
