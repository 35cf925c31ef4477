import { firstValueFrom, Observable } from 'rxjs';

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
