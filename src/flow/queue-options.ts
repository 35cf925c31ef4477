import type { Observable } from 'rxjs';
import { checkLimit, checkObject } from '../core/arguments.js';
import { WireError } from '../core/wire-error.js';
import { checkSource, valvesOf } from './pausable-source.js';
import type { Valve } from './valve.js';

/** The options of consumers that queue values and hold their source. */
export interface QueueOptions {
  /** How many values may be read ahead of a busy consumer. Default 0. */
  highWaterMark?: number;
  /** More waiting values than this are `ENOSPC`: the source could not be held. Default 100,000. */
  maxQueue?: number;
  /** The connection, session or pausable source to hold, where an asynchronous operator stands between it and here. */
  source?: Observable<unknown>;
}

export const DEFAULT_MAX_QUEUE = 100_000;

export interface QueueSettings {
  readonly highWaterMark: number;
  readonly maxQueue: number;
  /** The valves of `source`. */
  readonly named: Iterable<Valve> | undefined;
}

export function queueSettings(options: QueueOptions): QueueSettings {
  const highWaterMark = checkLimit('highWaterMark', checkObject(options).highWaterMark ?? 0);
  const maxQueue = checkLimit(
    'maxQueue',
    options.maxQueue ?? Math.max(DEFAULT_MAX_QUEUE, 2 * highWaterMark),
    highWaterMark,
  );
  return { highWaterMark, maxQueue, named: valvesOf(checkSource(options.source)) };
}

export function queueOverflow(consumer: string, maxQueue: number): WireError {
  return new WireError(
    'ENOSPC',
    `${consumer} has more than ${maxQueue} values waiting (maxQueue), as its source could not be held in time; ` +
      'write batch() for bufferTime(), wrap an operator that delays in across() or name the connection as { source }, ' +
      'and let maxQueue cover a burst',
  );
}
