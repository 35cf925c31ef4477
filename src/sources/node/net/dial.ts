import { isIP, type LookupFunction, type NetConnectOpts } from 'node:net';
import type { Address } from '../../../connection/transport.js';
import { badArgument, checkChoice, checkHook } from '../../../core/arguments.js';
import { checkPort, withoutBrackets } from './address.js';
import { warnOfUnused } from './misplaced.js';

/** How `connect` finds a TCP peer, and where it dials from. Each is as in Node's `net.connect`. */
export interface DialOptions {
  /** The IP address to dial from. */
  localAddress?: string;
  /** The port to dial from. */
  localPort?: number;
  /** Look up only IPv4 (`4` or `'IPv4'`) or only IPv6 (`6` or `'IPv6'`) addresses. Default 0: both. */
  family?: number | string;
  /** Takes the place of `dns.lookup`. */
  lookup?: LookupFunction;
  /** Try each address of the host in turn, and not only the first. Node's default is true. */
  autoSelectFamily?: boolean;
}

/** Checks the options, and gives them as Node takes them. */
export function dialOptions(options: Address & DialOptions, host: string): NetConnectOpts {
  const { port, path, localPort, lookup, autoSelectFamily } = options;
  if (path !== undefined) {
    warnOfUnused(options, ['localAddress', 'localPort', 'family', 'lookup', 'autoSelectFamily'], 'a path');
    return { path };
  }
  const localAddress = options.localAddress === undefined ? undefined : withoutBrackets(options.localAddress);
  if (localAddress !== undefined && !isIP(localAddress))
    throw badArgument('localAddress', 'an IP address', localAddress);
  if (localPort !== undefined) checkPort('localPort', localPort, 0);
  checkHook('lookup', lookup);
  if (autoSelectFamily !== undefined) checkChoice('autoSelectFamily', autoSelectFamily, [true, false]);
  return { host, port: port as number, localAddress, localPort, family: familyOf(options), lookup, autoSelectFamily };
}

function familyOf(options: DialOptions): number {
  // In `connect(server.address())`, the family is that of `address`, which is not what is dialled.
  if (options.family === undefined || 'address' in options) return 0;
  const family = checkChoice('family', options.family, [0, 4, 6, 'IPv4', 'IPv6']);
  return Number(String(family).at(-1));
}

/** When each of a host's addresses fails, Node gives an `AggregateError` with no message. This names them in it. */
export function explainAttempts(error: Error & { errors?: Error[] }): Error {
  if (error.message || !Array.isArray(error.errors)) return error;
  error.message = error.errors.map(({ message }) => message).join('; ');
  error.stack = error.stack?.replace(/^.*/, (heading) => `${heading.replace(/: ?$/, '')}: ${error.message}`);
  return error;
}
