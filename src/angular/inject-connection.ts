import {
  assertInInjectionContext,
  computed,
  DestroyRef,
  effect,
  Injector,
  inject,
  NgZone,
  PLATFORM_ID,
  signal,
  untracked,
} from '@angular/core';
import { type Observable, type ObservableInput, Subject, type Subscription } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { checkFunction } from '../core/arguments.js';
import type { Chunk } from '../core/bytes.js';
import { checkCodec } from '../core/codec.js';
import { WireError } from '../core/wire-error.js';
import { decode } from '../operators/framing/decode.js';
import { type ReconnectOptions, type ReconnectStatus, reconnect } from '../operators/sessions/reconnect.js';
import { session } from '../operators/sessions/session.js';
import type { ConnectionRef, ConnectionStatus, InjectConnectionOptions } from './connection-ref.js';
import { checkConnectionSource, replacementFor } from './provide-connection-source.js';

/**
 * Connects for as long as the calling component, directive or service lives, and gives the stream as signals. It
 * reconnects, runs its I/O and timers outside the zone, and does not connect during server rendering.
 *
 * @example
 * readonly feed = injectConnection(connectWebSocket('/feed'), { read: jsonLine<Tick>(), write: jsonLine<Order>() });
 *
 * @param source A source of connections, or a function that makes one from signals such as inputs. When they change,
 * the connection is closed and the new source is dialled; `undefined` means not to connect.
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

  const value = signal<T | Initial>(options.initialValue as Initial);
  const status = signal<ConnectionStatus>('idle');
  const error = signal<unknown>(undefined);
  const values = new Subject<T>();
  const retrying = reconnect<T>(reportingTo(show, options.reconnect));
  let current: C | undefined;
  let subscription: Subscription | undefined;

  /** A pending timer in the zone keeps the app from being stable, and a caller's effect must not track our signals. */
  function outside<R>(work: () => R): R {
    return untracked(() => (zone ? zone.runOutsideAngular(work) : work()));
  }

  function show(report: ReconnectStatus): void {
    if (report.state !== 'connecting') error.set('error' in report ? report.error : undefined);
    status.set(report.state === 'failed' && report.error === undefined ? 'closed' : report.state);
  }

  function start(wanted: Observable<C>): void {
    const stream = (replacement ?? checkConnectionSource(wanted)).pipe(
      session((connection) => {
        current = connection;
        return read(connection);
      }),
      retrying,
    );
    subscription = stream.subscribe({
      next(next) {
        value.set(next);
        values.next(next);
      },
      error: (failure) => show({ state: 'failed', error: failure }),
    });
  }

  function stop(then: ConnectionStatus): void {
    current = undefined;
    subscription?.unsubscribe();
    status.set(then);
  }

  function switchTo(wanted: Observable<C> | undefined): void {
    stop('idle');
    value.set(options.initialValue as Initial);
    error.set(undefined);
    if (wanted !== undefined) start(wanted);
  }

  function send(sent: Sent): boolean {
    if (!current || status() !== 'connected') {
      throw new WireError('EPIPE', `Cannot send while the status is '${status()}'; wait for 'connected'`);
    }
    return write ? current.write(write, sent) : current.write(sent as Chunk);
  }

  injector.get(DestroyRef).onDestroy(() => {
    outside(() => stop('closed'));
    values.complete();
  });
  if (injector.get(PLATFORM_ID, null) !== 'server') {
    if (typeof source === 'function') follow(source, injector, (wanted) => outside(() => switchTo(wanted)));
    else outside(() => start(source));
  }
  return {
    value: value.asReadonly(),
    status: status.asReadonly(),
    error: error.asReadonly(),
    values: values.asObservable(),
    send: (sent) => outside(() => send(sent)),
  };
}

/** Calls back with each new result of a function of signals. */
function follow<V>(compute: () => V, injector: Injector, onChange: (value: V) => void): void {
  const latest = computed(compute);
  effect(() => onChange(latest()), { injector });
}

function readerOf<T, C extends Connection>(
  read: InjectConnectionOptions<T, never, never, C>['read'],
): (connection: C) => ObservableInput<T> {
  return typeof read === 'function' ? read : decode(read);
}

/** The user's options, with `show` told of each status before the user's own listener is. */
function reportingTo(show: (status: ReconnectStatus) => void, given: ReconnectOptions | false = {}): ReconnectOptions {
  if (given === false) return { attempts: 0, status: show };
  const { status } = given;
  if (status !== undefined) checkFunction('status', typeof status === 'object' ? status?.next : status);
  return {
    ...given,
    status(report) {
      show(report);
      if (typeof status === 'function') status(report);
      else status?.next(report);
    },
  };
}
