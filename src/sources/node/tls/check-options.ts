// Node checks these only when it makes a socket, which for us is at each handshake, long after the call.

import { Buffer } from 'node:buffer';
import { isObservable } from 'rxjs';
import { badArgument, checkDuration, describe } from '../../../core/arguments.js';

type Rule = readonly [expected: string, holds: (value: unknown) => boolean];

const FUNCTION: Rule = ['a function', (value) => typeof value === 'function'];
const STRING: Rule = ['a string', (value) => typeof value === 'string'];
const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];

/** Node takes any falsy value of these for none. */
const unlessFalsy = ([expected, holds]: Rule): Rule => [expected, (value) => !value || holds(value)];
const isProtocol = (name: unknown): boolean => typeof name === 'string' && Buffer.byteLength(name) <= 255;

const COMMON: Record<string, Rule> = {
  permanent: BOOLEAN,
  enableTrace: [BOOLEAN[0], (value) => value === null || BOOLEAN[1](value)],
  pskCallback: unlessFalsy(FUNCTION),
  ALPNProtocols: unlessFalsy([
    'an array of names of at most 255 bytes, or their encoded list',
    (value) => ArrayBuffer.isView(value) || (Array.isArray(value) && value.every(isProtocol)),
  ]),
};

const RULES: Record<'client' | 'server', Record<string, Rule>> = {
  client: {
    ...COMMON,
    host: unlessFalsy(STRING),
    servername: unlessFalsy(STRING),
    checkServerIdentity: FUNCTION,
    minDHSize: ['a number above 0', (value) => typeof value === 'number' && value > 0],
    session: unlessFalsy(["the bytes of a 'session' event", ArrayBuffer.isView]),
    onSocket: FUNCTION,
  },
  server: {
    ...COMMON,
    SNICallback: unlessFalsy(FUNCTION),
    ALPNCallback: unlessFalsy(FUNCTION),
    onServer: FUNCTION,
    certificates: ['an Observable', isObservable],
  },
};

const NEED_PERMANENT = ['onSocket', 'onServer', 'certificates'];

/** Checks each option alone, and gives those that are set, with the default of `handshakeTimeout`. */
export function checkOptions<O extends object>(
  options: O,
  role: 'client' | 'server',
): O & { handshakeTimeout: number } {
  if (typeof options !== 'object' || options === null) throw badArgument('The TLS options', 'an object', options);
  // Node would let an explicit `undefined` replace its default.
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  if ('secureContext' in given && !given.secureContext?.context) {
    throw new TypeError(`secureContext must come from tls.createSecureContext(), not ${describe(given.secureContext)}`);
  }
  for (const [name, [expected, holds]] of Object.entries(RULES[role])) {
    if (!(name in given)) continue;
    if (!holds(given[name])) throw badArgument(name, expected, given[name]);
    if (NEED_PERMANENT.includes(name) && !given.permanent) throw new TypeError(`${name} needs permanent: true`);
  }
  return { ...(given as O), handshakeTimeout: checkDuration('handshakeTimeout', given.handshakeTimeout ?? 30_000) };
}
