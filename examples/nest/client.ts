// Calls a NestJS microservice, as Nest's own `ClientProxy` does, but with backpressure and through reconnections.

import { filter, map, type Observable } from 'rxjs';
import { createClient } from 'rxwire';
import { type ConnectOptions, connect } from 'rxwire/node';
import { clientSide, type Reply, type Request } from './protocol.js';

const last = ({ isDisposed, err }: Reply): boolean => Boolean(isDisposed || err);

export function connectNest(options: ConnectOptions) {
  const client = createClient(connect(options), { codec: clientSide, id: ({ id }) => id });
  return {
    /** The responses of a `@MessagePattern` handler. It fails with what the handler threw, as plain JSON. */
    send<T>(pattern: Request['pattern'], data: unknown): Observable<T> {
      return client
        .stream((id) => ({ id: String(id), pattern, data }), { last })
        .pipe(
          filter(({ response, err, isDisposed }) => {
            if (err) throw err;
            return response !== undefined || !isDisposed;
          }),
          map(({ response }) => response as T),
        );
    },
    /** An event, for an `@EventPattern` handler. */
    emit: (pattern: Request['pattern'], data: unknown): void => client.send({ pattern, data }),
    close: client.close,
  };
}
