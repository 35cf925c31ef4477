import { WireError } from '../core/wire-error.js';

/** Where a Deferred stands. It leaves `'pending'` once. */
export type DeferredStatus = 'pending' | 'resolved' | 'rejected' | 'cancelled';

/** How a Deferred ended. Links that only pass it on share the one object, so a failure is reported once for all. */
export interface Outcome {
  readonly status: Exclude<DeferredStatus, 'pending'>;
  readonly result: unknown;
  reported?: boolean;
}

export function success(value: unknown): Outcome {
  return { status: 'resolved', result: value };
}

/** A cancel stays a cancel when it is rethrown, or comes back through a promise or an Observable. */
export function failure(error: unknown): Outcome {
  return { status: isCancellation(error) ? 'cancelled' : 'rejected', result: error };
}

export function cancellation(cause?: unknown): WireError {
  return new WireError('ECANCELED', 'The task was cancelled', { cause });
}

export function isCancellation(error: unknown): boolean {
  return error instanceof WireError && error.code === 'ECANCELED';
}
