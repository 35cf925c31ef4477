import type { ObservableInput, OperatorFunction } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import { checkFunction } from '../../core/arguments.js';
import { allowsHalfOpen, runSessions, type SessionOptions, type SessionValue } from './run-sessions.js';

/** Options of {@link serve}. */
export interface ServeOptions<C extends Connection = Connection> extends SessionOptions {
  /** Hears of each session that fails. By default it goes to `console.error`. If this throws, the server fails. */
  onError?(error: unknown, connection: C): void;
}

/**
 * Runs a `session` for each connection and merges their values. One's failure touches no other. It completes when the
 * source has and every session is over, so `takeUntil` in front of it stops accepting and lets live sessions finish.
 */
export function serve<C extends Connection, Result extends ObservableInput<unknown>>(
  project: (connection: C) => Result,
  options: ServeOptions<C> = {},
): OperatorFunction<C, SessionValue<Result>> {
  checkFunction('project', project);
  const allowHalfOpen = allowsHalfOpen(options);
  const onError = checkFunction('onError', options.onError ?? logFailure);
  return (source) => runSessions(source, project, allowHalfOpen, onError);
}

function logFailure(error: unknown): void {
  console.error('rxwire: a session failed; pass onError to serve() to handle this.', error);
}
