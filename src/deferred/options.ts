import type { SchedulerLike } from 'rxjs';
import { badArgument, checkHook } from '../core/arguments.js';
import { cancelOnAbort, checkSignal } from './abort.js';
import type { Cell } from './cell.js';

/** Options of a Deferred, however it is made. */
export interface DeferredOptions<T = unknown> {
  /** Cancels the Deferred when it aborts. Its reason becomes the `cause` of the `ECANCELED` error. */
  signal?: AbortSignal;
  /** Subscribers and links hear of the result through this, and links inherit it. By default they hear at once. */
  scheduler?: SchedulerLike;
  /** Runs with the value before any subscriber, link or `await` sees it. */
  onSuccess?: (value: T) => void;
  /** Runs with the reason for a rejection or a cancel before any subscriber, link or `await` sees it. */
  onFailure?: (error: unknown) => void;
}

/** Throws for a bad option, before anything has been set going. */
export function checkOptions<T>({ signal, scheduler, onSuccess, onFailure }: DeferredOptions<T>): void {
  if (signal !== undefined) checkSignal(signal);
  checkHook('onSuccess', onSuccess);
  checkHook('onFailure', onFailure);
  if (scheduler !== undefined && typeof scheduler?.schedule !== 'function') {
    throw badArgument('scheduler', 'an RxJS scheduler', scheduler);
  }
}

/** Only from inside `runJobs`. */
export function applyOptions<T>(cell: Cell, { signal, scheduler, onSuccess, onFailure }: DeferredOptions<T>): void {
  if (scheduler) cell.scheduler = scheduler;
  if (onFailure) cell.observe();
  if (onSuccess || onFailure) {
    cell.addHook(({ status, result }) => (status === 'resolved' ? onSuccess?.(result as T) : onFailure?.(result)));
  }
  if (signal) cancelOnAbort(cell, signal);
}
