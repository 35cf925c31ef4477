import { asyncScheduler, type SchedulerLike } from 'rxjs';
import { checkDuration, checkLimit, checkObject } from '../core/arguments.js';

/** Fatal timeouts, in milliseconds: each fails the connection with `ETIMEDOUT`. `0` and `Infinity` mean none. */
export interface Timeouts {
  /** Nothing is read or written. */
  timeout?: number;
  /** Nothing arrives. The clock stops while we are not reading, and once the peer has ended. */
  readTimeout?: number;
  /** Unsent data makes no progress. */
  writeTimeout?: number;
}

/** The options that every source of connections takes. */
export interface ConnectionOptions extends Timeouts {
  /** Above this many unsent bytes `write` returns false; at this many unread ones, reading pauses. Default 64 KiB. */
  highWaterMark?: number;
  /** At or under this many unsent bytes, `drained` settles and `writeTo` lets its source go on. Default 0. */
  lowWaterMark?: number;
  /** More unread bytes than this fail the connection with `ENOSPC`. Default 64 MiB. */
  maxReadBuffer?: number;
  /** A write that would queue more than this throws `ENOSPC`. Default 64 MiB. */
  maxWriteBuffer?: number;
  /** A read beyond this many waiting ones fails with `ENOSPC`. Default 1,048,576. */
  maxQueuedReads?: number;
  /** The largest chunk that the connection itself, or its `stream`, emits. Default 64 KiB. */
  readSize?: number;
  /** How long `close` waits for unsent data that makes no progress, or for a peer to read an upload. Default 30,000 ms. */
  linger?: number;
  /**
   * Fails the connection and its session with `ETIMEDOUT` when one hold has kept input unread for this many
   * milliseconds, as a stuck handler or a deadlock does. `pauseWhile` does not count. Default: no limit.
   */
  holdTimeout?: number;
  /** Runs all timers. Default `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

export type Settings = Readonly<Required<ConnectionOptions>>;

/** What `settingsOf` has made, so that all connections of a source share one object. */
const checked = /* @__PURE__ */ new WeakSet<ConnectionOptions>();

export const DEFAULT_LINGER = 30_000;

export const TIMEOUT_NAMES = ['timeout', 'readTimeout', 'writeTimeout'] as const;

export function checkTimeouts(timeouts: Timeouts): void {
  checkObject(timeouts);
  for (const name of TIMEOUT_NAMES) checkDuration(name, timeouts[name] ?? 0);
}

/** Checks the options and fills in the defaults. Sources call it at once, long before there is a connection. */
export function settingsOf(options: ConnectionOptions): Settings {
  if (checked.has(options)) return options as Settings;
  checkTimeouts(options);
  const settings: Settings = {
    highWaterMark: checkLimit('highWaterMark', options.highWaterMark ?? 65_536),
    lowWaterMark: checkLimit('lowWaterMark', options.lowWaterMark ?? 0),
    maxReadBuffer: checkLimit('maxReadBuffer', options.maxReadBuffer ?? 67_108_864, 1),
    maxWriteBuffer: checkLimit('maxWriteBuffer', options.maxWriteBuffer ?? 67_108_864, 1),
    maxQueuedReads: checkLimit('maxQueuedReads', options.maxQueuedReads ?? 1_048_576, 1),
    readSize: checkLimit('readSize', options.readSize ?? 65_536, 1),
    linger: checkDuration('linger', options.linger ?? DEFAULT_LINGER),
    holdTimeout: checkDuration('holdTimeout', options.holdTimeout ?? 0),
    timeout: options.timeout ?? 0,
    readTimeout: options.readTimeout ?? 0,
    writeTimeout: options.writeTimeout ?? 0,
    scheduler: options.scheduler ?? asyncScheduler,
  };
  if (settings.lowWaterMark > settings.highWaterMark) {
    throw new RangeError(`lowWaterMark (${settings.lowWaterMark}) is above highWaterMark (${settings.highWaterMark})`);
  }
  checked.add(settings);
  return settings;
}
