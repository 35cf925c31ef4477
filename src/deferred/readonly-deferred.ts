import { ignore } from '../core/callbacks.js';
import { handles } from './adopt.js';
import type { Cell, Waiter } from './cell.js';
import { runJobs } from './jobs.js';
import { type DeferredStatus, isCancellation } from './outcome.js';
import { Single } from './single.js';

/** The reading side of a Deferred: a `Single` that remembers its result, and can be neither settled nor cancelled. */
export class ReadonlyDeferred<T> extends Single<T> {
  readonly #cell: Cell;

  /** @internal */
  constructor(cell: Cell, cancellable = false) {
    super((subscriber) => {
      const waiter: Waiter = {
        hear({ status, result }) {
          if (status !== 'resolved') return subscriber.error(result);
          subscriber.next(result as T);
          subscriber.complete();
        },
      };
      if (subscriber.closed) return;
      subscriber.add(() => cell.waiters.delete(waiter));
      runJobs(() => cell.addWaiter(waiter));
    });
    this.#cell = cell;
    handles.set(this, { cell, cancellable });
  }

  /** `'pending'` until there is a result, also while it waits for another Deferred or a promise. */
  get status(): DeferredStatus {
    return this.#cell.outcome?.status ?? 'pending';
  }

  /** The value, or the reason for the failure; `undefined` while pending. */
  get result(): unknown {
    return this.#cell.outcome?.result;
  }

  /** As `Promise#then`. A cancel rejects the promise that this returns, but does not count as unhandled there. */
  // biome-ignore lint/suspicious/noThenProperty: being awaitable is the purpose of the class
  override then<Value = T, Recovered = never>(
    onValue?: ((value: T) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Value | Recovered> {
    if (typeof onError === 'function') return super.then(onValue, onError);
    const next: Promise<Value> = super.then(onValue, (error) => passOn(error, next));
    return next;
  }

  /** As `Promise#finally`, and as quiet about a cancel as `then`. */
  override finally(onSettled?: (() => void) | null): Promise<T> {
    const next: Promise<T> = super.finally(onSettled).catch((error) => passOn(error, next));
    return next;
  }
}

/** Rethrows `error` into `next`, which the platform is not to report if it is only a cancel. */
function passOn(error: unknown, next: Promise<unknown>): never {
  if (isCancellation(error)) next.catch(ignore);
  throw error;
}
