import { isIP, type ServerOpts } from 'node:net';
import { createSecureContext, type ConnectionOptions as NodeClientOptions, type TlsOptions } from 'node:tls';
import { badArgument, checkDuration, describe } from '../../../core/arguments.js';

/** What Node's TLS takes for the socket underneath, which rxwire makes itself. */
type SocketMatters = keyof ServerOpts | 'socket' | 'port' | 'path' | 'lookup' | 'timeout';

interface HandshakeOptions {
  /** How long the handshake may take, and the farewell of `stopTls`, in milliseconds. Default 30,000. */
  handshakeTimeout?: number;
}

/** The options of Node's `tls.connect`, such as `ca`, `servername`, `ALPNProtocols`, `key` and `secureContext`. */
export interface TlsClientOptions extends Omit<NodeClientOptions, SocketMatters>, HandshakeOptions {}

/** The options of Node's `tls.createServer`, such as `key`, `cert`, `SNICallback`, `requestCert` and `secureContext`. */
export interface TlsServerOptions extends Omit<TlsOptions, SocketMatters | 'handshakeTimeout'>, HandshakeOptions {}

/** Options of `startTls`: those of a client, or `isServer: true` and those of a server. */
export type StartTlsOptions = (TlsClientOptions & { isServer?: false }) | (TlsServerOptions & { isServer: true });

/** Checked options with their context, which is made once for all the connections that use them. */
export type TlsSettings = StartTlsOptions & { handshakeTimeout: number };

const SERVER_IDENTITIES = ['secureContext', 'pfx', 'SNICallback', 'pskCallback'] as const;

/** `dialled` is the host that the user named: the certificate must be for that, not for the address it resolved to. */
export function clientSettings(options: TlsClientOptions, dialled: string | undefined): TlsSettings {
  const given = checkOptions(options);
  const host = given.host ?? dialled;
  const name = given.servername ?? host ?? '';
  if (!name && !host && given.rejectUnauthorized !== false && !given.checkServerIdentity) {
    throw new TypeError('The connection was not dialled by host name; give the servername that its certificate is for');
  }
  // SNI carries no addresses. Without it Node checks the certificate against `host`.
  const names = isIP(name) ? { host: name, servername: '' } : { host, servername: name };
  return { ...given, ...names, isServer: false, secureContext: given.secureContext ?? createSecureContext(given) };
}

export function serverSettings(options: TlsServerOptions): TlsSettings {
  const given = checkOptions(options);
  if (!(given.key && given.cert) && !SERVER_IDENTITIES.some((name) => given[name])) {
    throw new TypeError('A TLS server needs a key and a cert, or else a pfx, a secureContext or an SNICallback');
  }
  return {
    ...given,
    isServer: true,
    rejectUnauthorized: given.rejectUnauthorized !== false,
    // Without a sessionIdContext, OpenSSL fails every client with a certificate that tries to resume a session.
    secureContext:
      given.secureContext ?? createSecureContext({ honorCipherOrder: true, sessionIdContext: 'rxwire', ...given }),
  };
}

function checkOptions<O extends TlsClientOptions | TlsServerOptions>(options: O): O & { handshakeTimeout: number } {
  if (typeof options !== 'object' || options === null) {
    throw badArgument('The TLS options', 'an object', options);
  }
  if (options.secureContext !== undefined && !options.secureContext?.context) {
    throw new TypeError(
      `secureContext must come from tls.createSecureContext(), not ${describe(options.secureContext)}`,
    );
  }
  // Node would let an explicit `undefined` replace its default.
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as O;
  return { ...given, handshakeTimeout: checkDuration('handshakeTimeout', options.handshakeTimeout ?? 30_000) };
}
