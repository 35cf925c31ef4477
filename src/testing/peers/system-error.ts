/** An error like those of Node's sockets, which rxwire passes through unchanged. */
export function systemError(code: 'ECONNRESET' | 'ECONNREFUSED'): Error {
  const what = code === 'ECONNRESET' ? 'reset' : 'refused';
  return Object.assign(new Error(`The virtual peer ${what} the connection (${code})`), { code });
}
