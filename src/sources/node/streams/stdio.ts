import { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import type { Done } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';
import { StreamTransport } from '../shared/stream-transport.js';

const CLAIMED = /* @__PURE__ */ Symbol.for('rxwire.stdio');

class StdioTransport extends StreamTransport<NodeJS.Process> {
  connection: Connection | undefined;

  /** Pipes are never reset, so a close has no need to linger, and stdout can stay open for `console.log`. */
  override end(done: Done): void {
    if (!this.connection?.endpoint.closing) {
      super.end(done);
      return;
    }
    done();
    this.connection.endpoint.transportClosed();
  }

  override destroy(): void {
    process.stdin.destroy();
  }
}

/**
 * A source of one connection that reads this process's stdin and writes its stdout. Closing it flushes stdout and
 * closes stdin, so that the process can exit. It serves one subscription in the life of a process. Node never closes
 * stdout, so after `end()` the reader of a shell's pipe sees the end only when the process exits.
 */
export function stdio(options: ConnectionOptions = {}): Observable<Connection<NodeJS.Process>> {
  const settings = settingsOf(options);
  return new Observable((subscriber) => {
    const { stdin, stdout } = process;
    if (CLAIMED in stdin) throw new WireError('EBUSY', 'stdio() serves one subscription; share its connection');
    Object.defineProperty(stdin, CLAIMED, { value: true });
    const transport = new StdioTransport(process, stdin, stdout);
    const connection = new Connection(transport, settings);
    transport.connection = connection;
    emitOnly(subscriber, connection);
  });
}
