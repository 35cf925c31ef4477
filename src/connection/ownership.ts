import type { Subscriber } from 'rxjs';
import { withValve } from '../flow/call-stack.js';
import type { Connection } from './connection.js';

const ABANDONED =
  'The connection was closed because its source was unsubscribed, as firstValueFrom() and take(1) do; ' +
  'use open(source) or session() to keep it';

/** Emits a connection, which `subscriber` then owns: unsubscribing closes it, unless it has been claimed. */
export function emitOwned<C extends Connection>(subscriber: Subscriber<C>, connection: C): void {
  withValve(undefined, () => subscriber.next(connection));
  if (connection.claimed) return;
  const abandon = (): void => {
    if (!connection.claimed) connection.endpoint.closeGracefully(ABANDONED);
  };
  const forget = (): void => subscriber.remove(abandon);
  subscriber.add(abandon);
  connection.endpoint.whenOver(forget, forget);
}

/** The whole life of a client source once it is open: emits the connection, and completes when that is over. */
export function emitOnly<C extends Connection>(subscriber: Subscriber<C>, connection: C): void {
  emitOwned(subscriber, connection);
  const complete = (): void => subscriber.complete();
  subscriber.add(connection.endpoint.whenOver(complete, complete));
}
