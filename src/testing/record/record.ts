import { type Connection, checkConnection } from '../../connection/connection.js';
import type { Transport, TransportSink } from '../../connection/transport.js';
import { checkDuration, checkLimit } from '../../core/arguments.js';
import type { Done } from '../../core/callbacks.js';
import { type Recording, Tape } from './tape.js';

/** Options of {@link record}. */
export interface RecordOptions {
  /**
   * Code takes no virtual time, so a write that comes at most this long after the latest input, or after the start,
   * is put in that very frame. Default 20 ms.
   */
  tolerance?: number;
  /** Recording stops before it holds more than this, or more than 10,000 chunks. Default 1 MiB. */
  maxBytes?: number;
}

/** Records a connection's traffic from now on, with its cuts and timing, beginning with the input not yet read. */
export function record(connection: Connection, options: RecordOptions = {}): Recording {
  const { scheduler } = checkConnection(connection).endpoint.settings;
  const tolerance = checkDuration('tolerance', options.tolerance ?? 20);
  const tape = new Tape(scheduler, tolerance, checkLimit('maxBytes', options.maxBytes ?? 1_048_576));
  connection.wrap((inner) => recordingTransport(inner, tape));
  return tape;
}

function recordingTransport(inner: Transport, tape: Tape): Transport {
  const listen = (sink: TransportSink): TransportSink => ({
    data: (bytes) => tape.receive('N', bytes, () => sink.data(bytes)),
    end: () => tape.receive('C', undefined, () => sink.end()),
    close: () => tape.receive('C', undefined, () => sink.close()),
    error: (error) => tape.receive('E', undefined, () => sink.error(error)),
  });
  const afterWrite = (done: Done) => (error?: unknown) => {
    if (error) tape.receive('E', undefined, () => done(error));
    else tape.inThisFrame(done);
  };
  return {
    handle: inner.handle,
    start: (sink) => inner.start(listen(sink)),
    pause: () => inner.pause(),
    resume: () => inner.resume(),
    write(bytes, done) {
      tape.send('N', bytes);
      return inner.write(bytes, afterWrite(done));
    },
    end(done) {
      tape.send('C');
      inner.end(afterWrite(done));
    },
    destroy() {
      tape.send('E');
      inner.destroy();
    },
  };
}
