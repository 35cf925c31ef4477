// Answers the `ClientProxy` of NestJS. A handler's values are streamed back no faster than the caller reads them.

import type { ObservableInput } from 'rxjs';
import { catchError, defer, EMPTY, endWith, ignoreElements, map, type Observable, of, takeUntil } from 'rxjs';
import { type Connection, decode, encode, paced, writeTo } from 'rxwire';
import { type Reply, type Request, serverSide } from './protocol.js';

/** By pattern. The key of an object pattern is its JSON, such as `{"cmd":"sum"}`. */
export type Handlers = Record<string, (data: never) => ObservableInput<unknown>>;

/** The server's side of one connection. */
export function answerNest(c: Connection, handlers: Handlers): Observable<never> {
  function answer({ id, pattern, data }: Request): Observable<Reply> {
    const key = typeof pattern === 'string' ? pattern : JSON.stringify(pattern);
    const responses = defer(() => {
      if (!Object.hasOwn(handlers, key)) throw new Error(`There is no handler for ${key}`);
      return handlers[key](data as never);
    });
    if (id === undefined) return responses.pipe(ignoreElements(), catchError(logFailedEvent));
    return responses.pipe(
      map((response) => ({ id, response })),
      endWith({ id, isDisposed: true }),
      catchError((error) => of({ id, err: { status: 'error', message: error?.message }, isDisposed: true })),
      // The protocol cannot cancel a call, so an endless stream lasts until its caller hangs up.
      takeUntil(c.ended),
    );
  }

  return c.pipe(decode(serverSide), paced(answer, { concurrency: 1000 }), encode(serverSide), writeTo(c));
}

function logFailedEvent(error: unknown): Observable<never> {
  console.error('An event failed:', error);
  return EMPTY;
}
