import type { Socket } from 'node:net';
import { createServer, type Server, type TLSSocket } from 'node:tls';
import type { SchedulerLike, Subscriber } from 'rxjs';
import type { Address } from '../../../../connection/transport.js';
import { badArgument } from '../../../../core/arguments.js';
import { WireError } from '../../../../core/wire-error.js';
import { IdleTimer, LONGEST_DELAY } from '../../../../flow/idle-timer.js';
import { warn } from '../../shared/warn.js';
import { verifyClient } from '../engine.js';
import { tooSlow } from '../handshake.js';
import type { ServerSettings, TlsIdentity } from '../options.js';

export interface ClientListener {
  addressOf(socket: Socket): Address;
  /** The handshake is over, and the client has passed verification. */
  secure(socket: TLSSocket): void;
  refused(error: unknown, remoteAddress: Address): void;
}

/** Node's own TLS server. When `owner` ends, so do the handshakes that are still going on. */
export function permanentServer(
  settings: ServerSettings,
  scheduler: SchedulerLike,
  owner: Subscriber<never>,
  listener: ClientListener,
): Server {
  const { handshakeTimeout, onServer, certificates, requestCert, rejectUnauthorized } = settings;
  // Our timer runs on the connection's scheduler, and Node's cannot be switched off.
  const server = createServer({ ...settings, handshakeTimeout: LONGEST_DELAY });
  /** By the plain socket. The address is taken early, as a failed socket has forgotten it. */
  const pending = new Map<Socket, { timer: IdleTimer; address: Address }>();

  function settle(plain: Socket): Address | undefined {
    const handshake = pending.get(plain);
    pending.delete(plain);
    handshake?.timer.stop();
    return handshake?.address;
  }

  function refuse(plain: Socket, error: unknown): void {
    const address = settle(plain);
    plain.destroy();
    if (address) listener.refused(error, address);
  }

  server.on('connection', (plain: Socket) => {
    const expire = (): void => refuse(plain, new WireError('ETIMEDOUT', tooSlow(handshakeTimeout)));
    pending.set(plain, {
      timer: new IdleTimer(handshakeTimeout, expire, scheduler),
      address: listener.addressOf(plain),
    });
  });
  server.on('tlsClientError', (error, socket) => refuse(plainOf(socket), trueCause(error, socket)));
  server.on('secureConnection', (socket) => {
    const refusal = requestCert ? verifyClient(socket) : undefined;
    if (refusal && rejectUnauthorized) return refuse(plainOf(socket.destroy()), refusal);
    settle(plainOf(socket));
    // A client that renegotiated could swap the certificate that was verified.
    socket.disableRenegotiation();
    listener.secure(socket);
  });
  owner.add(() => {
    for (const plain of pending.keys()) refuse(plain, undefined);
  });
  onServer?.(server);
  owner.add(
    certificates?.subscribe({
      next: (identity) => replaceIdentity(server, settings, identity),
      error: (error) => owner.error(error),
    }),
  );
  return server;
}

/** The socket that the `connection` event gave. */
function plainOf(socket: TLSSocket): Socket {
  return (socket as { _parent?: Socket })._parent ?? socket;
}

/** Node reports a client whose certificate it has refused as one that hung up. */
function trueCause(error: Error, { authorizationError: code }: TLSSocket): Error {
  return code ? Object.assign(new Error(`The client's certificate was refused (${code})`), { code }) : error;
}

/** `setSecureContext` alone would forget `ca` and all else, and the ticket keys that cluster workers share. */
function replaceIdentity(server: Server, settings: ServerSettings, identity: TlsIdentity): void {
  try {
    const { key, cert, pfx, passphrase = settings.passphrase } = identity;
    if (!(key?.length && cert?.length) && !pfx?.length) throw badArgument('It', '{ key, cert } or { pfx }', identity);
    server.setSecureContext({ ...settings, key, cert, pfx, passphrase, ticketKeys: server.getTicketKeys() });
  } catch (error) {
    warn(`The new certificate is not used, and the old one stays: ${(error as Error).message}`, error as Error);
  }
}
