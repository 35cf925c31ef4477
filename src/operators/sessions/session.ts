import type { ObservableInput, OperatorFunction } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import { checkFunction } from '../../core/arguments.js';
import { runSessions, type SessionValue } from './run-sessions.js';

/**
 * Takes over each connection and runs `project` on it. When that ends, closes the connection gracefully and then ends
 * the same way, unless unsent data is lost in the close: that is an error. Unsubscribing closes it too.
 *
 * `project` may be `async`, and may then return an Observable: await a handshake, and go on as a stream.
 */
export function session<C extends Connection, Result extends ObservableInput<unknown>>(
  project: (connection: C) => Result,
): OperatorFunction<C, SessionValue<Result>> {
  checkFunction('project', project);
  return (source) =>
    runSessions(source, project, (error) => {
      throw error;
    });
}
