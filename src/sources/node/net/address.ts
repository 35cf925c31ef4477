import { Buffer } from 'node:buffer';
import { isIPv6, type Socket } from 'node:net';
import type { Address } from '../../../connection/transport.js';
import { badArgument, checkInteger } from '../../../core/arguments.js';
import { warn } from '../shared/warn.js';

/** Checks that an address has either a port or a path. Only a server may leave the port to the system with 0. */
export function checkAddress({ host, port, path }: Address, lowestPort: 0 | 1): void {
  if ((port === undefined) === (path === undefined)) throw new TypeError('Give either a port or a path');
  if (port !== undefined) checkPort('port', port, lowestPort);
  for (const [name, value] of Object.entries({ host, path })) {
    if (value !== undefined && (typeof value !== 'string' || value === '')) {
      throw badArgument(name, 'a string that is not empty', value);
    }
  }
  const excess = path && pathTooLong(path);
  if (excess) warn(`${excess}. The system may refuse it, or cut it and so reach another socket that starts the same`);
}

export function checkPort(name: string, port: number, lowest: 0 | 1): void {
  if (checkInteger(name, port, lowest) > 65_535) throw new RangeError(`${name} must be at most 65535, not ${port}`);
}

/** Says so if a path does not fit the address of a Unix socket. A named pipe of Windows has no such limit. */
export function pathTooLong(path: string): string | undefined {
  const limit = process.platform === 'linux' ? 107 : 103;
  if (process.platform === 'win32' || Buffer.byteLength(path) <= limit) return undefined;
  return `The socket path ${JSON.stringify(path)} is longer than ${limit} bytes`;
}

/** A `URL` gives an IPv6 address in brackets, which Node would look up as a name. */
export function withoutBrackets(host: string): string {
  const inside = /^\[(.*)\]$/.exec(host)?.[1];
  return inside && isIPv6(inside) ? inside : host;
}

export function showAddress({ host = '', port, path }: Address): string {
  return path ?? `${isIPv6(host) ? `[${host}]` : host}:${port}`;
}

export function remoteAddressOf(socket: Socket, path: string | undefined): Address {
  return path === undefined ? { host: socket.remoteAddress, port: socket.remotePort } : { path };
}
