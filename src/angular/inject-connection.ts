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
import type { Observable, ObservableInput } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import type { Chunk } from '../core/bytes.js';
import { checkCodec } from '../core/codec.js';
import { decode } from '../operators/framing/decode.js';
import type { ConnectionRef, InjectConnectionOptions } from './connection-ref.js';
import { ConnectionState } from './connection-state.js';
import { followSource } from './follow-source.js';
import { checkConnectionSource, replacementFor } from './provide-connection-source.js';

/**
 * Connects for as long as the calling component, directive or service lives, and gives the stream as signals. It
 * reconnects, runs its I/O and timers outside the zone, and does not connect during server rendering.
 *
 * @example
 * readonly feed = injectConnection(connectWebSocket('/feed'), { read: jsonLine<Tick>(), write: jsonLine<Order>() });
 *
 * @param source A source of connections, or a function that makes one from signals such as inputs. When they change,
 * the connection is closed and the new source is dialled; `undefined` means not to connect, and a throw is `'failed'`.
 */
export function injectConnection<T, Sent = Chunk, Initial = undefined, C extends Connection = Connection>(
  source: Observable<C> | (() => Observable<C> | undefined),
  options: InjectConnectionOptions<T, Sent, Initial, C>,
): ConnectionRef<T, Sent, Initial> {
  if (typeof source !== 'function') checkConnectionSource(source);
  const read = readerOf<T, C>(options?.read);
  const write = options.write && checkCodec(options.write, 'encode');
  if (!options.injector) assertInInjectionContext(injectConnection);
  const injector = options.injector ?? inject(Injector);
  const zone = injector.get(NgZone, null);
  const replacement = replacementFor(injector, options.name) as Observable<C> | undefined;
  const state = new ConnectionState(read, options.initialValue as Initial, options.reconnect);

  /** A pending timer in the zone keeps the app from being stable, and a caller's effect must not track our signals. */
  function outside<R>(work: () => R): R {
    return untracked(() => (zone ? zone.runOutsideAngular(work) : work()));
  }

  function dial(wanted: Observable<C>): void {
    outside(() => state.dial(replacement ?? wanted));
  }

  function follow(choose: () => Observable<C> | undefined): void {
    const checked = (): Observable<C> | undefined => {
      const chosen = choose();
      return chosen === undefined || replacement ? chosen : checkConnectionSource(chosen);
    };
    state.checkSource = followSource(checked, injector, { leave: (next) => outside(() => state.leave(next)), dial });
  }

  function send(sent: Sent): boolean {
    const connection = state.writable();
    return write ? connection.write(write, sent) : connection.write(sent as Chunk);
  }

  injector.get(DestroyRef).onDestroy(() => outside(() => state.destroy()));
  if (injector.get(PLATFORM_ID, null) !== 'server') {
    if (typeof source === 'function') follow(source);
    else dial(source);
  }
  const catchUp = (): void => state.catchUp();
  return {
    // Only the status depends on the source function, so that the function may read a `computed` of the other two.
    status: readAfter(catchUp, state.status),
    value: readAfter(() => untracked(catchUp), state.value),
    error: readAfter(() => untracked(catchUp), state.error),
    values: state.values.asObservable(),
    send: (sent) => outside(() => send(sent)),
  };
}

/** A read-only signal that calls `update` before each read. */
function readAfter<V>(update: () => void, source: WritableSignal<V>): Signal<V> {
  const read = (): V => {
    update();
    return source();
  };
  return Object.assign(read, source.asReadonly());
}

function readerOf<T, C extends Connection>(
  read: InjectConnectionOptions<T, never, never, C>['read'],
): (connection: C) => ObservableInput<T> {
  return typeof read === 'function' ? read : decode(read);
}
