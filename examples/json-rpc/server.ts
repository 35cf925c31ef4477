// A JSON-RPC server. A method is an Observable or a promise, and cancelling a call unsubscribes from it.

import {
  catchError,
  defaultIfEmpty,
  defer,
  EMPTY,
  finalize,
  first,
  ignoreElements,
  map,
  mergeMap,
  type Observable,
  type ObservableInput,
  of,
  race,
  Subject,
  takeLast,
} from 'rxjs';
import { type Connection, decode, encode, writeTo } from 'rxwire';
import { CANCEL, type Message, message, RpcError } from './protocol.js';

/** Its last value is the result. */
export type Method = (params: unknown) => ObservableInput<unknown>;

// Calls beyond this are refused, not held back by `paced`: a held connection could not deliver a cancellation.
const MAX_RUNNING = 100;

/** The server's side of one connection. */
export function jsonRpcServer(c: Connection, methods: Record<string, Method>): Observable<never> {
  const cancelled = new Subject<unknown>();
  let running = 0;

  function run(method: string, params: unknown): Observable<unknown> {
    return defer(() => {
      if (++running > MAX_RUNNING) throw new RpcError(-32000, `${MAX_RUNNING} calls are running already`);
      if (!Object.hasOwn(methods, method)) throw new RpcError(-32601, `There is no method ${method}`);
      return methods[method](params);
    }).pipe(
      takeLast(1),
      defaultIfEmpty(null),
      finalize(() => running--),
    );
  }

  function handle({ id, method, params }: Message): Observable<Message> {
    if (method === CANCEL) cancelled.next((params as Message | undefined)?.id);
    if (method === CANCEL || typeof method !== 'string') return EMPTY;
    if (id === undefined) {
      // A notification gets no reply, even if it fails.
      return run(method, params).pipe(
        ignoreElements(),
        catchError(() => EMPTY),
      );
    }
    const result = run(method, params).pipe(
      map((value) => ({ id, result: value ?? null })),
      catchError((error) => of({ id, error: describe(error) })),
    );
    const cancellation = cancelled.pipe(
      first((which) => which === id),
      map(() => ({ id, error: { code: -32800, message: 'The call was cancelled' } })),
    );
    return race(result, cancellation);
  }

  // Replies come later than their calls, so `writeTo` is told which source to hold.
  return c.pipe(decode(message), mergeMap(handle), encode(message), writeTo(c, { source: c }));
}

function describe(error: unknown): Message['error'] {
  return error instanceof RpcError
    ? { code: error.code, message: error.message }
    : { code: -32603, message: String(error) };
}
