import { firstValueFrom, NEVER, Observable, takeUntil, tap } from 'rxjs';
import { type Connection, checkConnection } from '../connection/connection.js';
import { WireError } from '../core/wire-error.js';
import { checkSignal, onAbort } from '../deferred/abort.js';

/** Options of {@link open}. */
export interface OpenOptions {
  /** Gives up the opening, with `ECANCELED` and its reason as the `cause`. It does nothing to an open connection. */
  signal?: AbortSignal;
}

/**
 * The first connection of a source, for `async` code. It stays open until you close it, or `await using` does. A number
 * in the place of the options is ignored, so `sources.map(open)` works.
 */
export function open<C extends Connection>(source: Observable<C>, options: OpenOptions | number = {}): Promise<C> {
  const { signal }: OpenOptions = Object(options);
  return firstValueFrom(
    source.pipe(
      takeUntil(signal == null ? NEVER : failureAt(checkSignal(signal))),
      tap((connection) => {
        checkConnection(connection).claimed = true;
      }),
    ),
  );
}

function failureAt(signal: AbortSignal): Observable<never> {
  return new Observable((subscriber) =>
    onAbort(signal, (cause) => subscriber.error(new WireError('ECANCELED', 'The opening was cancelled', { cause }))),
  );
}
