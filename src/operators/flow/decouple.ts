import type { MonoTypeOperatorFunction } from 'rxjs';
import { checkChoice, checkHook, checkLimit, checkObject } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import { pausableSource } from '../../flow/pausable-source.js';
import { DEFAULT_MAX_QUEUE } from '../../flow/queue-options.js';
import { Relay } from '../../flow/relay.js';

/** Options of {@link decouple}. */
export interface DecoupleOptions<T = unknown> {
  /** How many values may wait for the consumer. Default 100,000. */
  maxQueue?: number;
  /** What one more does: `'error'` with `ENOSPC` (the default), `'drop'` that value, or `'dropOldest'`. */
  overflow?: 'error' | 'drop' | 'dropOldest';
  /** Hears of each value that is dropped. */
  onDrop?(value: T): void;
}

/**
 * Holds stop here: it queues while it is held, and never holds its source. Use it where a slow consumer must not stop
 * the rest: on a branch of a shared stream, before a log, in a feedback loop, or before a `switchMap`.
 */
export function decouple<T>(options: DecoupleOptions<T> = {}): MonoTypeOperatorFunction<T> {
  const { maxQueue = DEFAULT_MAX_QUEUE, overflow = 'error', onDrop } = checkObject(options);
  checkLimit('maxQueue', maxQueue);
  checkChoice('overflow', overflow, ['error', 'drop', 'dropOldest']);
  checkHook('onDrop', onDrop);

  return (source) =>
    pausableSource((outlet) => {
      const queue = new Relay(outlet, { name: 'decouple', hasRoom: () => true });
      outlet.valve.interrupts = true;
      queue.subscribe(source, (value) => {
        queue.push(value);
        if (queue.length <= maxQueue) return;
        if (overflow === 'error') {
          const cure = "raise maxQueue, or set overflow to 'drop' or 'dropOldest'";
          throw new WireError('ENOSPC', `decouple has more than ${maxQueue} values waiting for its consumer; ${cure}`);
        }
        const dropped = overflow === 'drop' ? queue.pop() : queue.shift();
        onDrop?.(dropped);
      });
    });
}
