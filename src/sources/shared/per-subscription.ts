import { WireError } from '../../core/wire-error.js';

/**
 * Gives each subscription its stream: a new one from a function, or else the given one, once. Two subscriptions would
 * each see part of it, and a finished stream reads as empty, so `retry` would turn a failure into a clean end.
 */
export function perSubscription<S>(given: S | (() => S), staysUnused?: (stream: S) => boolean): () => S {
  if (typeof given === 'function') return given as () => S;
  let used = false;
  return () => {
    if (used) throw alreadyUsed();
    used = !staysUnused?.(given);
    return given;
  };
}

export function alreadyUsed(): WireError {
  return new WireError('EBUSY', 'A stream serves one subscription; use share(), or pass a function that makes one');
}
