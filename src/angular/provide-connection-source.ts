import { InjectionToken, type Injector, type Provider } from '@angular/core';
import { isObservable, type Observable } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { describe } from '../core/arguments.js';
import type { ConnectWebSocketOptions, Reroutable } from '../sources/web-socket/connect-web-socket.js';

interface Replacement {
  readonly source: Observable<Connection>;
  readonly name: string | undefined;
}

const REPLACEMENTS = /* @__PURE__ */ new InjectionToken<Replacement[]>('rxwire connection sources');

/**
 * Makes `injectWebSocket` and `injectConnection` dial `source` in the place of their own: in a test, a
 * `VirtualWebSocketServer` or a `VirtualPeer` of `rxwire/testing`.
 *
 * @param name Replace only the connections that have this `name`. By default all are replaced.
 */
export function provideConnectionSource(source: Observable<Connection>, name?: string): Provider {
  return { provide: REPLACEMENTS, multi: true, useValue: { source: checkConnectionSource(source), name } };
}

/** The latest provider for this very name wins, and then the latest for all. */
export function replacementFor(injector: Injector, name: string | undefined): Observable<Connection> | undefined {
  const latestFirst = [...injector.get(REPLACEMENTS, [])].reverse();
  const named = (wanted: string | undefined): Replacement | undefined =>
    latestFirst.find((replacement) => replacement.name === wanted);
  return (named(name) ?? named(undefined))?.source;
}

/** What to dial in the place of `wanted`. A WebSocket server is dialled with the URL and the options of `wanted`. */
export function replaced<C>(wanted: Observable<C>, replacement: Observable<Connection> | undefined): Observable<C> {
  if (!replacement) return wanted;
  const { WebSocket } = replacement as ConnectWebSocketOptions;
  return ((WebSocket && (wanted as Partial<Reroutable> | null)?.withWebSocket?.(WebSocket)) ??
    replacement) as Observable<C>;
}

export function checkConnectionSource<C>(source: Observable<C>): Observable<C> {
  if (isObservable(source)) return source;
  throw new TypeError(`Expected a source of connections, such as connectWebSocket(url), not ${describe(source)}`);
}
