/**
 * The demand signal that RxJS lacks. A pausable source owns a valve and makes it current while it emits; a consumer
 * that is getting full holds whichever valve is current, and so reaches the very source of the value.
 */
export class Valve {
  #holds = 0;
  #pauses = 0;
  #watchers: Set<() => void> | undefined;
  readonly #onChange: (() => void) | undefined;

  /** `onChange` runs after the valve has closed or opened; the owner reads `held` and `paused` to see which. */
  constructor(onChange?: () => void) {
    this.#onChange = onChange;
  }

  /** The owner must not emit. */
  get held(): boolean {
    return this.#holds > 0;
  }

  /** Held by an explicit pause, which nothing overrides. */
  get paused(): boolean {
    return this.#pauses > 0;
  }

  hold(): void {
    if (this.#holds++ === 0) this.#changed();
  }

  release(): void {
    if (--this.#holds === 0) this.#changed();
  }

  pause(): void {
    this.#holds++;
    if (this.#pauses++ === 0) this.#changed();
  }

  resume(): void {
    this.#holds--;
    if (--this.#pauses === 0) this.#changed();
  }

  /** Calls `watcher` whenever `held` may have changed, until the returned function is called. */
  watch(watcher: () => void): () => void {
    this.#watchers ??= new Set();
    this.#watchers.add(watcher);
    return () => this.#watchers?.delete(watcher);
  }

  #changed(): void {
    if (this.#watchers) for (const watcher of this.#watchers) watcher();
    this.#onChange?.();
  }
}
