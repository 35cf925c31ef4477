import { firstValueFrom, type Observable, tap } from 'rxjs';
import { type Connection, checkConnection } from '../connection/connection.js';

/** The first connection of a source, for `async` code. It stays open until you close it, or `await using` does. */
export function open<C extends Connection>(source: Observable<C>): Promise<C> {
  return firstValueFrom(
    source.pipe(
      tap((connection) => {
        checkConnection(connection).claimed = true;
      }),
    ),
  );
}
