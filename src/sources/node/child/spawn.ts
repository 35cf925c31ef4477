import { spawn as spawnChild } from 'node:child_process';
import { Observable } from 'rxjs';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import { badArgument, checkDuration, checkInteger } from '../../../core/arguments.js';
import { type ChildConnection, childConnection } from './child-connection.js';
import { Lifetime } from './lifetime.js';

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
