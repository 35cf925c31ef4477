import type { ChildProcess } from 'node:child_process';
import { spawn as spawnChild } from 'node:child_process';
import { constants } from 'node:os';
import { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import type { Settings } from '../../../connection/options.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import { badArgument, checkChoice, checkDuration, checkInteger } from '../../../core/arguments.js';
import type { Single } from '../../../deferred/single.js';
import { TaskSingle } from '../../../deferred/single.js';
import { pausableSource } from '../../../flow/pausable-source.js';
import { type Child, ChildTransport } from './child-transport.js';
import { type ExitStatus, type KillSettings, Lifetime } from './lifetime.js';
import { hasProcessGroups } from './process-group.js';
import { explainStartError } from './start-error.js';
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
  /** The signal that asks the child to end. Default `'SIGTERM'`. */
  killSignal?: NodeJS.Signals | number;
  /** How long a child may ignore that before it gets SIGKILL; `0` and `Infinity` mean for ever. Default 2,000 ms. */
  killTimeout?: number;
  /**
   * Start the child in a process group of its own and signal all of that, which also ends what a launcher such as `npx`
   * or `sh` started. Ctrl-C in the terminal then no longer reaches the child. Not on Windows. Default false.
   */
  killGroup?: boolean;
  /** `'inherit'` lets the child write straight to our stderr, and leaves its `stderr` empty. Default `'pipe'`. */
  stderr?: 'pipe' | 'inherit';
  /** How many of the last bytes of stderr are kept for a late subscriber. Default 64 KiB. */
  stderrTail?: number;
}

/**
 * Starts a program on each subscription, with no shell, and emits a connection to its stdin and stdout. It errors only
 * if the program cannot be started, and completes when the connection is over.
 *
 * Closing the connection, as unsubscribing does, ends the child: first by the end of its stdin, a second later by
 * `killSignal`, and after `killTimeout` by SIGKILL.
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
  const { cwd, env, argv0, uid, gid, stderr = 'pipe', stderrTail = 65_536 } = options;
  const killing = killSettingsOf(options);
  checkChoice('stderr', stderr, ['pipe', 'inherit']);
  checkInteger('stderrTail', stderrTail);

  function start(): Child {
    try {
      const own = { detached: killing.killGroup, windowsHide: true };
      return spawnChild(command, args, { cwd, env, argv0, uid, gid, stdio: ['pipe', 'pipe', stderr], ...own }) as Child;
    } catch (error) {
      throw explainStartError(error, command, cwd);
    }
  }

  return new Observable((subscriber) => {
    const child = start();
    // The listener stays: a signal that cannot be sent is an `error` event too.
    child.on('error', (error) => child.pid === undefined && subscriber.error(explainStartError(error, command, cwd)));
    if (child.pid === undefined) return;
    const lifetime = new Lifetime(child, killing, settings.scheduler);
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

function killSettingsOf({ killSignal = 'SIGTERM', killTimeout = 2000, killGroup = false }: SpawnOptions): KillSettings {
  if (!Object.entries(constants.signals).flat().includes(killSignal)) {
    const rightType = typeof killSignal === 'string' || typeof killSignal === 'number';
    throw badArgument('killSignal', "the name or number of a signal, such as 'SIGINT'", killSignal, rightType);
  }
  checkDuration('killTimeout', killTimeout);
  if (typeof killGroup !== 'boolean') throw badArgument('killGroup', 'true or false', killGroup);
  if (killGroup && !hasProcessGroups()) throw new TypeError('killGroup needs process groups, which Windows lacks');
  return { killSignal, killTimeout, killGroup };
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

function childConnection(child: Child, lifetime: Lifetime, stderrTail: number, settings: Settings): ChildConnection {
  const transport = new ChildTransport(child, lifetime, settings.scheduler, () => connection.endpoint.closing);
  const connection: Connection<ChildProcess> = new Connection(transport, settings);
  const stderr = child.stderr && new Stderr(child.stderr, stderrTail);
  const release = (): void => lifetime.whenGone(() => stderr?.release());
  connection.endpoint.whenOver(release, release);
  const exit = new TaskSingle<ExitStatus>((resolve) => lifetime.whenExited(resolve));
  const output = stderr?.output ?? pausableSource<Uint8Array>((outlet) => outlet.complete());
  return Object.assign(connection, { stderr: output, exit });
}
