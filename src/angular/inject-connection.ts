import type { Observable, ObservableInput } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import type { Chunk } from '../core/bytes.js';
import { checkCodec } from '../core/codec.js';
import { decode } from '../operators/framing/decode.js';
import type { ConnectionRef, InjectConnectionOptions } from './connection-ref.js';
import { ConnectionState } from './connection-state.js';
import { Owner } from './owner.js';
import { checkConnectionSource, replaced } from './provide-connection-source.js';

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
  const owner = new Owner(options, injectConnection);
  const { replacement } = owner;
  const sourceFor = (wanted: Observable<C>): Observable<C> => replaced(wanted, replacement);
  const state = new ConnectionState(sourceFor, read, options.initialValue as Initial, options.reconnect);

  function checked(chosen: Observable<C> | undefined): Observable<C> | undefined {
    return chosen === undefined || replacement ? chosen : checkConnectionSource(chosen);
  }

  function send(sent: Sent): boolean {
    const connection = state.writable();
    return write ? connection.write(write, sent) : connection.write(sent as Chunk);
  }

  return {
    ...owner.run<T, Initial, Observable<C>>(state, typeof source === 'function' ? () => checked(source()) : source),
    send: (sent) => owner.outside(() => send(sent)),
  };
}

function readerOf<T, C extends Connection>(
  read: InjectConnectionOptions<T, never, never, C>['read'],
): (connection: C) => ObservableInput<T> {
  return typeof read === 'function' ? read : decode(read);
}
