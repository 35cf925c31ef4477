// A JSON-RPC client. `rpc` matches replies to calls, and sends the cancellation when a call is unsubscribed.

import { filter, map, type Observable } from 'rxjs';
import { type Connection, rpc, Single } from 'rxwire';
import { CANCEL, type Message, message, RpcError } from './protocol.js';

export interface Client {
  /** Await it, or subscribe to it; unsubscribing before the reply cancels the call. */
  call(method: string, params?: object): Single<unknown>;
  notify(method: string, params?: object): void;
  /** Subscribe to it, even to ignore them: notifications wait until somebody does. */
  readonly notifications: Observable<Message>;
}

export function jsonRpcClient(c: Connection): Client {
  const peer = rpc(c, message, {
    id: ({ id }) => id,
    // The server numbers its own calls, so an id alone does not make a reply.
    isPush: ({ method }) => method !== undefined,
    cancel: ({ id }) => ({ method: CANCEL, params: { id } }),
  });

  function isNotification({ id, method }: Message): boolean {
    if (method === undefined) return false;
    if (id !== undefined) c.write(message, { id, error: { code: -32601, message: 'This client has no methods' } });
    return id === undefined;
  }

  return {
    call(method, params) {
      const result = peer.call((id) => ({ id, method, params })).pipe(map(resultOf));
      return new Single((subscriber) => result.subscribe(subscriber));
    },
    notify: (method, params) => void c.write(message, { method, params }),
    notifications: peer.pushes.pipe(filter(isNotification)),
  };
}

function resultOf({ result, error }: Message): unknown {
  if (error) throw new RpcError(error.code, error.message);
  return result;
}
