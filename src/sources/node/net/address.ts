import type { Address } from '../../../connection/transport.js';
import { badArgument, checkInteger } from '../../../core/arguments.js';

/** Options of Node and of other libraries. To ignore one would mean plaintext, or the wrong host, in silence. */
const MISPLACED = {
  hostname: 'host',
  ssl: 'tls',
  secure: 'tls',
  ca: 'tls: { ca }',
  cert: 'tls: { key, cert }',
  key: 'tls: { key, cert }',
  pfx: 'tls: { pfx }',
  secureContext: 'tls: { secureContext }',
  servername: 'tls: { servername }',
  rejectUnauthorized: 'tls: { rejectUnauthorized }',
};

/** Checks that an address has either a port or a path. Only a server may leave the port to the system with 0. */
export function checkAddress(options: Address, lowestPort: 0 | 1): void {
  if (typeof options !== 'object' || options === null) {
    throw badArgument('The options', 'an object such as { port }', options);
  }
  for (const [name, instead] of Object.entries(MISPLACED)) {
    if ((options as Record<string, unknown>)[name])
      throw new TypeError(`${name} is not an option here; use ${instead}`);
  }
  const { host, port, path } = options;
  if ((port === undefined) === (path === undefined)) throw new TypeError('Give either a port or a path');
  if (port !== undefined && checkInteger('port', port, lowestPort) > 65_535) {
    throw new RangeError(`port must be at most 65535, not ${port}`);
  }
  for (const [name, value] of Object.entries({ host, path })) {
    if (value !== undefined && (typeof value !== 'string' || value === '')) {
      throw badArgument(name, 'a string that is not empty', value);
    }
  }
}
