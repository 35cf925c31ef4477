import { badArgument } from '../core/arguments.js';
import type { Cell } from './cell.js';
import { runJobs } from './jobs.js';
import { cancellation } from './outcome.js';

/** One signal often serves many tasks, and Node warns of a leak at its eleventh listener, so they share one. */
const listeners = /* @__PURE__ */ new WeakMap<AbortSignal, Set<(reason: unknown) => void>>();

/** Returns an `AbortSignal`, of any realm, or throws. */
export function checkSignal(signal: AbortSignal): AbortSignal {
  if (typeof signal?.aborted === 'boolean' && typeof signal.addEventListener === 'function') return signal;
  throw badArgument('signal', 'an AbortSignal', signal);
}

/** Calls `listener` with the reason when `signal` aborts, at once if it has, until the returned function is called. */
export function onAbort(signal: AbortSignal, listener: (reason: unknown) => void): () => void {
  if (signal.aborted) {
    listener(signal.reason);
    return () => {};
  }
  const own = listeners.get(signal) ?? new Set();
  listeners.set(signal, own.add(listener));
  if (own.size === 1) signal.addEventListener('abort', tellListeners);
  return () => {
    if (own.delete(listener) && own.size === 0) signal.removeEventListener('abort', tellListeners);
  };
}

function tellListeners(this: AbortSignal): void {
  for (const listener of listeners.get(this) ?? []) listener(this.reason);
}

/** Lets `signal` cancel `cell` for as long as that is pending. Only from inside `runJobs`. */
export function cancelOnAbort(cell: Cell, signal: AbortSignal): void {
  cell.addHook(onAbort(signal, (reason) => runJobs(() => cell.cancel(cancellation(reason)))));
}

/** A signal that aborts if `cell` gives up on its present work. */
export function signalOf(cell: Cell): AbortSignal {
  const controller = new AbortController();
  cell.addStop((reason) => controller.abort(reason));
  return controller.signal;
}
