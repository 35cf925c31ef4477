// Node's TLS over a given wire: a Duplex of ours for a layer, or the real socket for a permanent client.

import type { Duplex } from 'node:stream';
import tls, { connect, type PeerCertificate, TLSSocket } from 'node:tls';
import type { TlsSettings } from './options.js';
import { notePeerCertificate } from './peer-certificate.js';

export interface EngineListener {
  /** The handshake is over, and the peer has passed verification. */
  secure(): void;
  error(error: unknown): void;
}

export function startEngine(wire: Duplex, settings: TlsSettings, listener: EngineListener): TLSSocket {
  // Our timer runs on the connection's scheduler, so Node must not start its own.
  const { handshakeTimeout: _, ...options } = settings;
  if (!options.isServer) {
    const check = options.checkServerIdentity ?? tls.checkServerIdentity;
    function checkServerIdentity(this: unknown, host: string, certificate: PeerCertificate): Error | undefined {
      notePeerCertificate(client, certificate);
      return check.call(this, host, certificate);
    }
    const client = connect({ ...options, checkServerIdentity, socket: wire });
    return client.on('error', listener.error).once('secureConnect', listener.secure);
  }
  const socket = new TLSSocket(wire, options);
  // A client that renegotiated could swap the certificate that was verified.
  socket.disableRenegotiation();
  // Outside a `tls.Server`, a bad record on a server socket is told only through `_tlsError`.
  socket.on('error', listener.error).on('_tlsError', listener.error);
  return socket.once('secure', () => {
    const refusal = options.requestCert ? verifyClient(socket) : undefined;
    if (refusal && options.rejectUnauthorized) listener.error(refusal);
    else listener.secure();
  });
}

/** `tls.Server` does this too, but takes no `secureContext` and passes a resumed session that had no certificate. */
export function verifyClient(socket: TLSSocket): Error | undefined {
  const { ssl } = socket as TLSSocket & { ssl: { verifyError(): NodeJS.ErrnoException | null } };
  // OpenSSL finds no fault in a resumed session that never had a certificate.
  const refusal = socket.getPeerCertificate().raw ? ssl.verifyError() : missingCertificate();
  Object.assign(socket, { authorized: !refusal, authorizationError: refusal?.code ?? null });
  return refusal ?? undefined;
}

function missingCertificate(): NodeJS.ErrnoException {
  return Object.assign(new Error('The client sent no certificate'), {
    code: 'ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE',
  });
}
