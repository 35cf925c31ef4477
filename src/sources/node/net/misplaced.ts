// Options of Node and of other libraries that `connect` and `listen` do not read where they stand.

import { badArgument } from '../../../core/arguments.js';
import { warn } from '../shared/warn.js';
import { CONTEXT_OPTIONS, SOCKET_OPTIONS } from '../tls/option-names.js';

/** To ignore one would mean plaintext, or the wrong host. */
const RENAMED = { hostname: 'host', ssl: 'tls', secure: 'tls' };

/** To ignore one would mean plaintext, or a peer that should have been turned away. */
const VITAL = ['ca', 'cert', 'crl', 'key', 'pfx', 'pskCallback', 'rejectUnauthorized', 'secureContext', 'servername'];
const VITAL_TO = { client: ['checkServerIdentity'], server: ['requestCert'] };

/** Refuses an option that belongs elsewhere, or warns of it where the connection is safe without it. */
export function checkPlacement(options: { tls?: unknown }, role: 'client' | 'server'): void {
  if (typeof options !== 'object' || options === null) {
    throw badArgument('The options', 'an object such as { port }', options);
  }
  const outer: Record<string, unknown> = options;
  const inner: Record<string, unknown> = Object(options.tls);
  for (const [name, instead] of Object.entries(RENAMED)) {
    if (outer[name]) throw new TypeError(`${name} is not an option here; use ${instead}`);
  }
  for (const name of [...CONTEXT_OPTIONS, ...SOCKET_OPTIONS]) {
    const value = outer[name];
    if (value === undefined || value === inner[name]) continue;
    const message = `${name} is not an option here; use tls: { ${name === 'key' || name === 'cert' ? 'key, cert' : name} }`;
    if (value && (VITAL.includes(name) || VITAL_TO[role].includes(name))) throw new TypeError(message);
    if (value || (options.tls && name === 'rejectUnauthorized')) warn(message);
  }
}

/** Warns of each of `names` that is given, though it means nothing with `what`. */
export function warnOfUnused<O extends object>(options: O, names: readonly (keyof O & string)[], what: string): void {
  for (const name of names) if (options[name] !== undefined) warn(`${name} has no effect with ${what}`);
}
