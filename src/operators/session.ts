import type { ObservableInput, ObservedValueOf, OperatorFunction } from 'rxjs';
import type { Connection } from '../connection/connection.js';
import { checkFunction } from '../core/arguments.js';
import { runSessions } from './run-sessions.js';

/**
 * Takes over each connection and runs `project` on it. When that ends, closes the connection gracefully and then ends
 * the same way, unless unsent data is lost in the close: that is an error. Unsubscribing closes it too.
 */
export function session<C extends Connection, Result extends ObservableInput<unknown>>(
  project: (connection: C) => Result,
): OperatorFunction<C, ObservedValueOf<Result>> {
  checkFunction('project', project);
  return (source) =>
    runSessions(source, project, (error) => {
      throw error;
    });
}
