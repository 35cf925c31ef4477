import { Connection } from '../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../connection/options.js';
import type { Transport } from '../../connection/transport.js';
import { checkInteger, checkLimit } from '../../core/arguments.js';
import { Pipe, type PipeSettings, systemError } from './pipe.js';

/** Options of {@link connectedPair}. They apply to both ends and both directions. */
export interface ConnectedPairOptions extends ConnectionOptions {
  /** How long a byte takes to reach the other end, in whole milliseconds. Default 0: it arrives inside the write. */
  latency?: number;
  /** The largest chunk that arrives. Default: writes are not cut. */
  chunkSize?: number;
  /** How many bytes may be on their way, or waiting for a paused reader, before writes stall. Default 64 KiB. */
  capacity?: number;
}

/** Two connections that are joined in memory, to run a client against a server in virtual or in real time. */
export function connectedPair(options: ConnectedPairOptions = {}): [Connection, Connection] {
  const settings = settingsOf(options);
  const wire: PipeSettings = {
    latency: checkInteger('latency', options.latency ?? 0),
    chunkSize: checkLimit('chunkSize', options.chunkSize ?? Infinity, 1),
    capacity: checkLimit('capacity', options.capacity ?? 65_536, 1),
    scheduler: settings.scheduler,
  };
  const there = { pipe: new Pipe(wire), readerGone: false };
  const back = { pipe: new Pipe(wire), readerGone: false };
  return [new Connection(transport(there, back), settings), new Connection(transport(back, there), settings)];
}

interface Direction {
  readonly pipe: Pipe;
  readerGone: boolean;
}

function transport(output: Direction, input: Direction): Transport {
  return {
    start: (sink) => input.pipe.start(sink),
    pause: () => input.pipe.setPaused(true),
    resume: () => input.pipe.setPaused(false),
    write(bytes, done) {
      if (output.readerGone) input.pipe.reset(systemError('ECONNRESET'));
      else output.pipe.write(bytes, done);
    },
    end: (done) => output.pipe.end(done),
    destroy() {
      if (input.readerGone) return;
      input.readerGone = true;
      input.pipe.stop();
      output.pipe.dropUnsent();
      // As with TCP, leaving without a half-close, or on unread input, resets the other end.
      if (!output.pipe.ended || input.pipe.size > 0) output.pipe.reset(systemError('ECONNRESET'));
    },
  };
}
