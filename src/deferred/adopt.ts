// The ways in which a cell takes its outcome from something else. All must be called inside `runJobs`.

import { first, isObservable, type Observable, Subscription } from 'rxjs';
import { ignore } from '../core/callbacks.js';
import { subscribeFor } from '../flow/subscribe-for.js';
import type { Cell } from './cell.js';
import { closesCycle } from './cycle.js';
import { postJob, runJobs } from './jobs.js';
import { failure, success } from './outcome.js';
import { reportUnhandled } from './unhandled.js';

/** What a Deferred, or the read-only view of one, stands for. */
export interface Handle {
  readonly cell: Cell;
  readonly cancellable: boolean;
}

export const handles = /* @__PURE__ */ new WeakMap<object, Handle>();

export function handleOf(value: unknown): Handle | undefined {
  return handles.get(value as object);
}

export function cycleError(): TypeError {
  return new TypeError('A Deferred cannot wait for itself, directly or through others');
}

/** The resolution procedure of Promises/A+, but synchronous. `seen` holds the thenables that led to this value. */
export function adopt(cell: Cell, value: unknown, seen?: Set<unknown>): void {
  const handle = handleOf(value);
  if (handle) {
    if (closesCycle(cell, handle.cell)) cell.settle(failure(cycleError()));
    else cell.waitFor(handle.cell, handle.cancellable ? 'if-last-waiter' : 'never', (outcome) => cell.settle(outcome));
    return;
  }
  try {
    const then = Object(value) === value ? (value as PromiseLike<unknown>).then : undefined;
    if (typeof then !== 'function') cell.settle(success(value));
    else if (seen?.has(value)) cell.settle(failure(cycleError()));
    // A Single: subscribing, unlike `then`, is synchronous and can be undone.
    else if (isObservable(value)) adoptFirst(cell, value, (seen ?? new Set()).add(value));
    else adoptThenable(cell, value, then, (seen ?? new Set()).add(value));
  } catch (error) {
    cell.settle(failure(error));
  }
}

/** As {@link adopt}, but any Observable stands for its first value. */
export function adoptInput(cell: Cell, input: unknown): void {
  if (isObservable(input) && !handleOf(input)) adoptFirst(cell, input);
  else adopt(cell, input);
}

/** Settles `cell` with what `work` returns or throws, unless the cell gives up meanwhile. */
export function adoptResultOf(cell: Cell, work: () => unknown): void {
  const { attempt } = cell;
  try {
    const value = work();
    if (cell.attempt === attempt) adopt(cell, value);
    else discard(value);
  } catch (error) {
    if (cell.attempt === attempt) cell.settle(failure(error));
    else reportUnhandled(error);
  }
}

/** Treats a late result as if it had been adopted just before the cancel. */
export function discard(value: unknown): void {
  const handle = handleOf(value);
  if (handle?.cancellable && handle.cell.waiters.size === 0) handle.cell.cancel();
  else if (value instanceof Promise) value.catch(ignore);
}

function adoptThenable(cell: Cell, thenable: unknown, then: PromiseLike<unknown>['then'], seen: Set<unknown>): void {
  const { attempt } = cell;
  let answered = false;
  const once = (settle: (result: unknown) => void) => (result: unknown) => {
    if (answered) return;
    answered = true;
    if (cell.attempt === attempt) runJobs(() => settle(result));
  };
  const onValue = once((value) => adopt(cell, value, seen));
  const onError = once((error) => cell.settle(failure(error)));
  postJob(() => {
    try {
      then.call(thenable, onValue, onError);
    } catch (error) {
      onError(error);
    }
  });
}

function adoptFirst(cell: Cell, source: Observable<unknown>, seen?: Set<unknown>): void {
  const { attempt } = cell;
  const subscription = new Subscription();
  const inTime = (settle: (result: unknown) => void) => (result: unknown) => {
    if (cell.attempt === attempt) runJobs(() => settle(result));
  };
  cell.addStop(() => subscription.unsubscribe());
  postJob(() => {
    if (cell.attempt !== attempt) return;
    subscribeFor(subscription, source.pipe(first()), {
      next: inTime((value) => adopt(cell, value, seen)),
      error: inTime((error) => cell.settle(failure(error))),
    });
  });
}
