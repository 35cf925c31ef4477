import type { ChildProcess, ChildProcessWithoutNullStreams } from 'node:child_process';
import { spawn as spawnChild } from 'node:child_process';
import { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import type { Settings } from '../../../connection/options.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import { badArgument, checkDuration, checkInteger } from '../../../core/arguments.js';
import type { Single } from '../../../deferred/single.js';
import { TaskSingle } from '../../../deferred/single.js';
import { ChildTransport } from './child-transport.js';
import { type ExitStatus, Lifetime } from './lifetime.js';
import { Stderr } from './stderr.js';

/** Options of {@link spawn}. */
export interface SpawnOptions extends ConnectionOptions {
  /** The child's working directory. Default: ours. */
  cwd?: string | URL;
  /** The child's whole environment. Default: ours. */
  env?: Record<string, string | undefined>;
  /** What the child sees as its own name. Default: `command`. */
  argv0?: string;
  /** The user to run the child as. */
  uid?: number;
  /** The group to run the child as. */
  gid?: number;
  /** How long a child may ignore SIGTERM before it gets SIGKILL; `0` and `Infinity` mean for ever. Default 2,000 ms. */
  killTimeout?: number;
  /** How many of the last bytes of stderr are kept for a late subscriber. Default 64 KiB. */
  stderrTail?: number;
}

/**
 * Starts a program on each subscription, with no shell, and emits a connection to its stdin and stdout. It errors only
 * if the program cannot be started, and completes when the connection is over.
 *
 * Closing the connection, as unsubscribing does, ends the child: first by the end of its stdin, a second later by
 * SIGTERM, and after `killTimeout` by SIGKILL.
 */
export function spawn(
  command: string,
  args: readonly string[] = [],
  options: SpawnOptions = {},
): Observable<ChildConnection> {
  if (typeof command !== 'string' || command === '') {
    throw badArgument('command', 'a string that is not empty', command);
  }
  if (!Array.isArray(args) || args.some((arg) => typeof arg !== 'string')) {
    throw badArgument('args', 'an array of strings', args);
  }
  if ((options as { shell?: unknown }).shell) {
    throw new TypeError("spawn() uses no shell; to have one, name it: spawn('sh', ['-c', script])");
  }
  const settings = settingsOf(options);
  const { cwd, env, argv0, uid, gid, killTimeout = 2000, stderrTail = 65_536 } = options;
  checkDuration('killTimeout', killTimeout);
  checkInteger('stderrTail', stderrTail);

  return new Observable((subscriber) => {
    const child = spawnChild(command, args, { cwd, env, argv0, uid, gid, windowsHide: true });
    // The listener stays: a signal that cannot be sent is an `error` event too.
    child.on('error', (error) => child.pid === undefined && subscriber.error(error));
    if (child.pid === undefined) return;
    const lifetime = new Lifetime(child, killTimeout, settings.scheduler);
    const connection = childConnection(child, lifetime, stderrTail, settings);
    let emitted = false;
    child.once('spawn', () => {
      emitted = !subscriber.closed;
      if (emitted) emitOnly(subscriber, connection);
    });
    return () => {
      if (!emitted) connection.destroy();
    };
  });
}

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

function childConnection(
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
