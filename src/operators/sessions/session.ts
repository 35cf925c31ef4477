import type { ObservableInput, OperatorFunction } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import { checkFunction } from '../../core/arguments.js';
import { allowsHalfOpen, runSessions, type SessionOptions, type SessionValue } from './run-sessions.js';

/**
 * Takes over each connection and runs `project` on it. When that ends, or on unsubscribing, it closes the connection
 * gracefully. It completes once that close is over, and fails if the close loses data. An error does not wait for it.
 *
 * `project` may be `async`, and may then return an Observable: await a handshake, and go on as a stream.
 */
export function session<C extends Connection, Result extends ObservableInput<unknown>>(
  project: (connection: C) => Result,
  options: SessionOptions = {},
): OperatorFunction<C, SessionValue<Result>> {
  checkFunction('project', project);
  const allowHalfOpen = allowsHalfOpen(options);
  return (source) =>
    runSessions(source, project, allowHalfOpen, (error) => {
      throw error;
    });
}
