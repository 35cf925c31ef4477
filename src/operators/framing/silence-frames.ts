import { type Observable, type OperatorFunction, type SchedulerLike, tap } from 'rxjs';
import { ByteWriter } from '../../codecs/shared/byte-writer.js';
import { type FrameOptions, maxBytesOf } from '../../codecs/shared/framing.js';
import { badArgument, checkLimit } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { ChunkStream } from '../../core/chunk-stream.js';
import { WireError } from '../../core/wire-error.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { type Outlet, pausableSource } from '../../flow/pausable-source.js';
import { DEFAULT_MAX_QUEUE } from '../../flow/queue-options.js';
import { Relay } from '../../flow/relay.js';

/** Options of {@link silenceFrames}. */
export interface SilenceFramesOptions extends FrameOptions {
  /** How many finished frames may wait for the consumer; more is `ENOSPC`. Default 100,000. */
  maxQueue?: number;
  /** Default `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

interface Settings {
  readonly ms: number;
  readonly maxBytes: number;
  readonly maxQueue: number;
  readonly scheduler: SchedulerLike | undefined;
}

/**
 * Ends a frame after `ms` without a byte, and at the end of the input. Unlike other framing, it depends on when the
 * chunks arrive. It never holds its source, which would merge frames: finished ones queue for a slow consumer.
 */
export function silenceFrames(ms: number, options: SilenceFramesOptions = {}): OperatorFunction<Chunk, Uint8Array> {
  if (!Number.isFinite(ms) || ms <= 0) {
    throw badArgument('ms', 'a number of milliseconds, more than 0', ms, typeof ms === 'number');
  }
  const settings: Settings = {
    // Timers drop a fraction, and must not fire early.
    ms: Math.ceil(ms),
    maxBytes: maxBytesOf(options),
    maxQueue: checkLimit('maxQueue', options.maxQueue ?? DEFAULT_MAX_QUEUE),
    scheduler: options.scheduler,
  };
  return (source) => pausableSource((outlet) => run(source, outlet, settings));
}

function run(source: Observable<Chunk>, outlet: Outlet<Uint8Array>, settings: Settings): void {
  const { ms, maxBytes, maxQueue, scheduler } = settings;
  let open: { bytes: ByteWriter; silence: IdleTimer } | undefined;
  let offset = 0;
  const finished = new Relay(outlet, { name: 'silenceFrames', hasRoom: () => true }, () => open !== undefined);
  const chunks = new ChunkStream(append);

  function append(bytes: Uint8Array): void {
    if (bytes.length === 0 || outlet.closed) return;
    open ??= { bytes: new ByteWriter(maxBytes), silence: new IdleTimer(ms, finish, scheduler) };
    open.silence.touch();
    if (open.bytes.written.length + bytes.length > maxBytes) {
      const message = `Over ${maxBytes} bytes came without ${ms} ms of silence; raise maxBytes to allow it`;
      throw new WireError('EMSGSIZE', message, { offset });
    }
    open.bytes.bytes(bytes);
  }

  function close(): Uint8Array | undefined {
    const frame = open?.bytes.written;
    open?.silence.stop();
    open = undefined;
    return frame;
  }

  function finish(): void {
    const frame = close();
    if (!frame) return;
    offset += frame.length;
    finished.push(frame);
    if (finished.length <= maxQueue) return;
    const message = `silenceFrames has more than ${maxQueue} frames waiting for its consumer; raise maxQueue`;
    outlet.error(new WireError('ENOSPC', message));
  }

  // What `tap` throws comes to the relay as an error of its source, which waits behind the finished frames.
  const framing = tap<Chunk>({
    next: (chunk) => chunks.push(chunk),
    complete() {
      chunks.end();
      finish();
    },
  });
  outlet.add(close);
  finished.subscribe(source.pipe(framing), () => finished.flush(), close);
}
