import type { Cell } from './cell.js';
import type { ReadonlyDeferred } from './readonly-deferred.js';

/** A Deferred that is still pending, as listed by `Deferred.leaks()`. */
export interface DeferredLeak {
  /** The Deferred itself. */
  readonly deferred: ReadonlyDeferred<unknown>;
  /** The stack trace of the call that made it. */
  readonly stack: string;
}

/** Behind `Deferred.trackLeaks`. There is a set only while that is on. */
export const tracking: { pending: Set<DeferredLeak> | undefined } = { pending: undefined };

/** Lists `deferred` until it settles. */
export function trackLeak(deferred: ReadonlyDeferred<unknown>, cell: Cell, origin: Error): void {
  const leak = { deferred, stack: origin.stack ?? '' };
  tracking.pending?.add(leak);
  cell.addHook(() => tracking.pending?.delete(leak));
}
