import type { Subscription } from 'rxjs';
import { firstValueFrom, Observable } from 'rxjs';
import { withValve } from '../flow/call-stack.js';

/**
 * An Observable of one value that can also be awaited. Each subscription runs it anew, but all `then`, `catch` and
 * `finally` calls on one `Single` share one run.
 */
export class Single<T> extends Observable<T> implements PromiseLike<T> {
  #shared: Promise<T> | undefined;

  /** As `Promise#then`. The first call starts the run. */
  // biome-ignore lint/suspicious/noThenProperty: being awaitable is the purpose of the class
  then<Value = T, Recovered = never>(
    onValue?: ((value: T) => Value | PromiseLike<Value>) | null,
    onError?: ((error: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<Value | Recovered> {
    this.#shared ??= this.runAsPromise();
    return this.#shared.then(onValue, onError);
  }

  /** As `Promise#catch`. */
  catch<Recovered = never>(
    onError?: ((error: unknown) => Recovered | PromiseLike<Recovered>) | null,
  ): Promise<T | Recovered> {
    return this.then(undefined, onError);
  }

  /** As `Promise#finally`. */
  finally(onSettled?: (() => void) | null): Promise<T> {
    return this.then().finally(onSettled);
  }

  /** @internal */
  protected runAsPromise(): Promise<T> {
    return firstValueFrom(this);
  }
}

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
