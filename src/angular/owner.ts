import {
  assertInInjectionContext,
  DestroyRef,
  Injector,
  inject,
  NgZone,
  PLATFORM_ID,
  type Signal,
  untracked,
  type WritableSignal,
} from '@angular/core';
import type { Observable } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import type { OwnerOptions, StreamSignals } from './connection-ref.js';
import { followSource } from './follow-source.js';
import { replacementFor } from './provide-connection-source.js';
import type { StreamState } from './stream-state.js';

/** The component, directive or service that a connection lives and dies with. */
export class Owner {
  readonly isOnServer: boolean;
  /** What `provideConnectionSource` has for this connection. */
  readonly replacement: Observable<Connection> | undefined;
  readonly #injector: Injector;
  readonly #zone: NgZone | null;

  /** `caller` is named in the error outside an injection context. */
  constructor({ injector, name }: OwnerOptions, caller: (...given: never[]) => unknown) {
    if (!injector) assertInInjectionContext(caller);
    this.#injector = injector ?? inject(Injector);
    this.#zone = this.#injector.get(NgZone, null);
    this.isOnServer = this.#injector.get(PLATFORM_ID, null) === 'server';
    this.replacement = replacementFor(this.#injector, name);
  }

  /** A pending timer in the zone keeps the app from being stable, and a caller's effect must not track our signals. */
  outside<R>(work: () => R): R {
    return untracked(() => (this.#zone ? this.#zone.runOutsideAngular(work) : work()));
  }

  /** Has `state` dial `source`, or whatever a function of signals gives, for as long as the owner lives. */
  run<T, Initial, Source>(
    state: StreamState<T, Initial, Source>,
    source: Source | (() => Source | undefined),
  ): StreamSignals<T, Initial> {
    this.#injector.get(DestroyRef).onDestroy(() => this.outside(() => state.destroy()));
    if (!this.isOnServer) this.#start(state, source);
    const catchUp = (): void => state.catchUp();
    return {
      // Only the status depends on the source function, so that the function may read a `computed` of the other two.
      status: readAfter(catchUp, state.status),
      value: readAfter(() => untracked(catchUp), state.value),
      error: readAfter(() => untracked(catchUp), state.error),
      values: state.values.asObservable(),
    };
  }

  #start<T, Initial, Source>(
    state: StreamState<T, Initial, Source>,
    source: Source | (() => Source | undefined),
  ): void {
    const dial = (chosen: Source): void => this.outside(() => state.dial(chosen));
    if (typeof source !== 'function') {
      dial(source);
      return;
    }
    state.checkSource = followSource(source as () => Source | undefined, this.#injector, {
      leave: (next) => this.outside(() => state.leave(next)),
      dial,
    });
  }
}

/** A read-only signal that calls `update` before each read. */
function readAfter<V>(update: () => void, source: WritableSignal<V>): Signal<V> {
  const read = (): V => {
    update();
    return source();
  };
  return Object.assign(read, source.asReadonly());
}
