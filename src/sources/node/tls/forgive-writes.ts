import { Socket } from 'node:net';

type Written = (error?: Error | null) => void;

/** The peer had closed in good order before we wrote. A reset is different: it may have cost data. */
export function isPeerGone(error: unknown): boolean {
  return codeOf(error) === 'EPIPE';
}

/**
 * A Node socket destroys itself at a failed write, and the input that the system still holds is lost with it. Node's
 * own TLS writes its tickets and alerts below the socket, and so reads on. This gives a layer the same: while
 * `harmless()` holds, a write to a peer that has left counts as done. The next write of data fails by itself.
 */
export function forgiveWrites(socket: unknown, harmless: () => boolean): void {
  if (!(socket instanceof Socket)) return;
  const { _write: write, _writev: writev } = socket;

  const forgiving =
    (done: Written): Written =>
    (error) => {
      const reset = codeOf(error) === 'ECONNRESET' && !socket.readableEnded;
      if (!(reset || isPeerGone(error)) || !harmless()) return done(error);
      // A reset is only put off until the input has been read, as the system would not tell of it again.
      if (reset) socket.prependOnceListener('end', () => socket.emit('error', error));
      done();
    };

  socket._write = (bytes, encoding, done) => write.call(socket, bytes, encoding, forgiving(done));
  if (writev) socket._writev = (parts, done) => writev.call(socket, parts, forgiving(done));
}

function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | null | undefined)?.code;
}
