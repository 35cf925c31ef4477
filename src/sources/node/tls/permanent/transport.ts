import type { TLSSocket } from 'node:tls';
import type { Done } from '../../../../core/callbacks.js';
import { StreamTransport } from '../../shared/stream-transport.js';
import { MAX_BURST } from '../tls-transport.js';

/** Node shows nowhere else how much of its output the system has not taken. */
type WithNativeHandle = TLSSocket & { _handle?: { _parent?: { writeQueueSize?: number } } };

/** A transport over one of Node's own TLS sockets. */
export class PermanentTransport extends StreamTransport<WithNativeHandle> {
  constructor(socket: TLSSocket) {
    super(socket, socket, socket);
    // Node would copy a burst into one write, which shows no progress until a slow peer has taken all of it.
    socket._writev = undefined;
  }

  /** A TLS socket never takes a write at once, but while the system does, the peer is not to blame. */
  override write(bytes: Uint8Array, done: Done): boolean {
    const socket = this.handle;
    if (super.write(bytes, done)) return true;
    return socket.writable && socket._handle?._parent?.writeQueueSize === 0 && socket.writableLength < MAX_BURST;
  }
}
