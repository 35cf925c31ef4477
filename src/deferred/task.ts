import type { Subscription } from 'rxjs';
import { withValve } from '../flow/call-stack.js';
import { Single } from './single.js';

/**
 * Starts an operation that calls `resolve` or `reject` once, and may return what cancels it. One that could be
 * cancelled before it returns adds that to `subscription` instead. An `await` has none, as it cannot cancel.
 */
export type Task<T> = (
  resolve: (value: T) => void,
  reject: (error: unknown) => void,
  subscription?: Subscription,
) => (() => void) | undefined;

/** A `Single` over a callback-style operation. Awaiting it makes no subscription, which halves the cost. */
export class TaskSingle<T> extends Single<T> {
  readonly #task: Task<T>;

  constructor(task: Task<T>) {
    super((subscriber) =>
      task(
        // No pausable source produced this value, so a consumer must not hold whichever happens to be emitting.
        (value) =>
          withValve(undefined, () => {
            subscriber.next(value);
            subscriber.complete();
          }),
        (error) => subscriber.error(error),
        subscriber,
      ),
    );
    this.#task = task;
  }

  protected override runAsPromise(): Promise<T> {
    return new Promise(this.#task);
  }
}
