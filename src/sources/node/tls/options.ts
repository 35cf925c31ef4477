import { isIP, type ServerOpts } from 'node:net';
import {
  createSecureContext,
  createServer,
  type ConnectionOptions as NodeClientOptions,
  type SecureContextOptions,
  type Server,
  type TLSSocket,
  type TlsOptions,
} from 'node:tls';
import { domainToASCII } from 'node:url';
import type { Observable } from 'rxjs';
import { badArgument } from '../../../core/arguments.js';
import { withoutBrackets } from '../net/address.js';
import { warn } from '../shared/warn.js';
import { checkOptions } from './check-options.js';
import { refuseShadowedCa, warnOfShadowed, watchSniContexts } from './shadowed-options.js';

/** What Node's TLS takes for the socket underneath, which rxwire makes itself. */
type SocketMatters = keyof ServerOpts | 'socket' | 'port' | 'path' | 'lookup' | 'timeout';

interface HandshakeOptions {
  /** How long the handshake may take, and the farewell of `stopTls`, in milliseconds. Default 30,000. */
  handshakeTimeout?: number;
  /**
   * For `connect` and `listen`: the connection never leaves TLS, so it runs on Node's own TLS socket, with its speed,
   * events and ticket keys. `stopTls` then refuses. Default false.
   */
  permanent?: boolean;
}

/** The options of Node's `tls.connect`, such as `ca`, `servername`, `ALPNProtocols`, `key` and `secureContext`. */
export interface TlsClientOptions extends Omit<NodeClientOptions, SocketMatters>, HandshakeOptions {
  /** Ask the server to staple an OCSP response, which comes as the socket's `OCSPResponse` event. */
  requestOCSP?: boolean;
  /** With `permanent`: gets Node's socket as its handshake starts, to listen for `keylog`, `session` or `OCSPResponse`. */
  onSocket?(socket: TLSSocket): void;
}

/** A server's certificate and its key. */
export type TlsIdentity = Pick<SecureContextOptions, 'key' | 'cert' | 'pfx' | 'passphrase'>;

/** The options of Node's `tls.createServer`, such as `key`, `cert`, `SNICallback`, `requestCert` and `secureContext`. */
export interface TlsServerOptions extends Omit<TlsOptions, SocketMatters | 'handshakeTimeout'>, HandshakeOptions {
  /**
   * With `permanent`: each value replaces the certificate for new clients. The other options and the ticket keys stay.
   * A value that cannot be used gives a process warning, and changes nothing.
   */
  certificates?: Observable<TlsIdentity>;
  /** With `permanent`: gets Node's server before it listens, for `keylog`, `OCSPRequest`, `setTicketKeys` and the like. */
  onServer?(server: Server): void;
}

/** Options of `startTls`: those of a client, or `isServer: true` and those of a server. */
export type StartTlsOptions = (TlsClientOptions & { isServer?: false }) | (TlsServerOptions & { isServer: true });

export type ClientSettings = TlsClientOptions & { isServer: false; handshakeTimeout: number };
export type ServerSettings = TlsServerOptions & { isServer: true; handshakeTimeout: number };

/** Checked options with their context, which is made once for all the connections that use them. */
export type TlsSettings = ClientSettings | ServerSettings;

const SERVER_IDENTITIES = ['secureContext', 'pfx', 'SNICallback', 'pskCallback', 'certificates'] as const;

/** `dialled` is the host that the user named: the certificate must be for that, not for the address it resolved to. */
export function clientSettings(options: TlsClientOptions, dialled: string | undefined): ClientSettings {
  const given = checkOptions(options, 'client');
  const host = plainName(given.host ?? dialled ?? '');
  const name = plainName(given.servername ?? host);
  if (!name && !host && given.rejectUnauthorized !== false && !given.checkServerIdentity) {
    throw new TypeError('The connection was not dialled by host name; give the servername that its certificate is for');
  }
  // SNI carries no addresses. Without it Node checks the certificate against `host`.
  const names = isIP(name) ? { host: name, servername: '' } : { host: host || undefined, servername: name };
  warnOfShadowed(given);
  return { ...given, ...names, isServer: false, secureContext: given.secureContext ?? createSecureContext(given) };
}

export function serverSettings(options: TlsServerOptions): ServerSettings {
  const given = checkOptions(options, 'server');
  const hasKey = given.key || given.privateKeyIdentifier;
  if (!(hasKey && given.cert) && !SERVER_IDENTITIES.some((name) => given[name])) {
    throw new TypeError('A TLS server needs a key and a cert, or else a pfx, a secureContext or an SNICallback');
  }
  const settings: ServerSettings = {
    ...given,
    ...watchSniContexts(given),
    isServer: true,
    // `tls.createServer` would take a `1` for false, and ask for no certificate.
    requestCert: Boolean(given.requestCert),
    rejectUnauthorized: given.rejectUnauthorized !== false,
  };
  return settings.permanent ? checkForNodeServer(settings) : withLayerContext(settings);
}

/** A host as SNI and certificates spell it (RFC 6066): in ASCII, and with no final dot. */
function plainName(host: string): string {
  const name = /[^ -~]/.test(host) ? domainToASCII(host) || host : host;
  return withoutBrackets(name).replace(/\.$/, '');
}

function checkForNodeServer(settings: ServerSettings): ServerSettings {
  for (const name of ['secureContext', 'allowPartialTrustChain'] as const) {
    if (settings[name]) throw new TypeError(`A permanent server cannot take ${name}, which tls.createServer ignores`);
  }
  // Each subscription makes its own server, so this one only lets Node throw now.
  createServer(settings);
  return settings;
}

/** Does for a layer what `tls.createServer` does with its options. */
function withLayerContext(settings: ServerSettings): ServerSettings {
  const { secureContext, pskCallback, pskIdentityHint } = settings;
  if (pskCallback && pskIdentityHint && typeof pskIdentityHint !== 'string') {
    throw badArgument('pskIdentityHint', 'a string', pskIdentityHint);
  }
  if (settings.ALPNCallback && settings.ALPNProtocols) warn('ALPNProtocols has no effect beside ALPNCallback');
  refuseShadowedCa(settings);
  warnOfShadowed(settings);
  if (secureContext) return settings;
  const set = Object.entries(settings).filter(([, value]) => value || value === false);
  // Without a sessionIdContext, OpenSSL fails every client with a certificate that tries to resume a session.
  const defaults = { honorCipherOrder: true, sessionIdContext: 'rxwire' };
  return { ...settings, secureContext: createSecureContext({ ...defaults, ...Object.fromEntries(set) }) };
}
