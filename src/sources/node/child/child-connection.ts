import type { ChildProcess, ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import type { Settings } from '../../../connection/options.js';
import type { Single } from '../../../deferred/single.js';
import { TaskSingle } from '../../../deferred/task.js';
import { ChildTransport } from './child-transport.js';
import type { ExitStatus, Lifetime } from './lifetime.js';
import { Stderr } from './stderr.js';

/** A connection that writes to a child's stdin and reads its stdout. */
export interface ChildConnection extends Connection<ChildProcess> {
  /**
   * The child's stderr, as a pausable source. It is drained when nobody listens, and each subscriber first gets the
   * last `stderrTail` bytes.
   */
  readonly stderr: Observable<Uint8Array>;
  /** How the child ended, also when asked later. No status counts as an error. */
  readonly exit: Single<ExitStatus>;
}

export function childConnection(
  child: ChildProcessWithoutNullStreams,
  lifetime: Lifetime,
  stderrTail: number,
  settings: Settings,
): ChildConnection {
  const transport = new ChildTransport(child, lifetime, () => connection.endpoint.closing);
  const connection: Connection<ChildProcess> = new Connection(transport, settings);
  const stderr = new Stderr(child.stderr, stderrTail);
  const release = (): void => void lifetime.whenExited(() => stderr.release());
  connection.endpoint.whenOver(release, release);
  const exit = new TaskSingle<ExitStatus>((resolve) => lifetime.whenExited(resolve));
  return Object.assign(connection, { stderr: stderr.output, exit });
}
