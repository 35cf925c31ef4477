import { computed, effect, type Injector, untracked } from '@angular/core';

/** What a source function gave, or what it threw. */
export type Choice<S> = { readonly source: S | undefined } | { readonly error: unknown };

export interface SourceListener<S> {
  /** The choice has changed, so whatever came of the last one must go. */
  leave(next: Choice<S>): void;
  /** Called only at change detection: between two `set`s, the signals may name a new host and an old token. */
  dial(source: S): void;
}

/**
 * Follows a function of signals, from the first change detection on. An effect alone would lag behind the signals, so
 * this returns `catchUp`, which calls `leave` at once if that is due. Called in a `computed`, it is a dependency.
 */
export function followSource<S>(
  choose: () => S | undefined,
  injector: Injector,
  listener: SourceListener<S>,
): () => void {
  let current: Choice<S> | undefined;
  /** The function may itself read the state, as in `() => feedFrom(untracked(feed.value))`. */
  let choosing = false;

  const latest = computed(
    (): Choice<S> => {
      choosing = true;
      try {
        return { source: choose() };
      } catch (error) {
        return { error };
      } finally {
        choosing = false;
      }
    },
    { equal: (a, b) => 'source' in a && 'source' in b && a.source === b.source },
  );

  function adopt(choice: Choice<S>): void {
    if (choice === current) return;
    current = choice;
    listener.leave(choice);
  }

  effect(
    () => {
      const choice = latest();
      untracked(() => {
        adopt(choice);
        if (choice === current && 'source' in choice && choice.source !== undefined) listener.dial(choice.source);
      });
    },
    { injector },
  );
  return () => {
    if (current && !choosing) adopt(latest());
  };
}
