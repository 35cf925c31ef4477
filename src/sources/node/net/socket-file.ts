// The file of a Unix socket that a server listens on.

import { lstatSync, rmSync } from 'node:fs';
import { createConnection } from 'node:net';
import { Observable } from 'rxjs';
import { badArgument, checkChoice, checkInteger } from '../../../core/arguments.js';
import { pathTooLong } from './address.js';

/** The options of `listen` for the file at `path`. */
export interface SocketFileOptions {
  /** The file's permissions, such as `0o660`. A client needs the right to write. By default the umask decides. */
  mode?: number;
  /** First remove a socket file that nobody answers on, such as a crashed server leaves. Default false. */
  removeStale?: boolean;
}

export function checkSocketFile(path: string, { mode, removeStale = false }: SocketFileOptions): void {
  checkChoice('removeStale', removeStale, [true, false]);
  if (mode !== undefined) {
    if (checkInteger('mode', mode) > 0o777) throw badArgument('mode', 'at most 0o777, in octal', mode, true);
    if (!hasFile(path)) throw new TypeError('mode needs a file, and an abstract socket or a named pipe has none');
  }
  const excess = (mode !== undefined || removeStale) && pathTooLong(path);
  if (excess) throw new RangeError(`${excess}, so mode and removeStale would not find its file`);
}

/** Removes the file if it is a socket that refuses a call, and completes. All else is left for `listen` to report. */
export function removeStaleFile(path: string): Observable<never> {
  return new Observable((subscriber) => {
    const found = hasFile(path) && identify(path);
    if (!found) return subscriber.complete();
    const call = createConnection({ path }, () => subscriber.complete());
    call.on('error', ({ code }: NodeJS.ErrnoException) => {
      try {
        // Another server may have put its own file there since.
        if (code === 'ECONNREFUSED' && identify(path) === found) rmSync(path, { force: true });
        subscriber.complete();
      } catch (error) {
        subscriber.error(error);
      }
    });
    return () => void call.destroy();
  });
}

function hasFile(path: string): boolean {
  return process.platform !== 'win32' && !path.startsWith('\0');
}

/** Tells one socket file from the next at the same path, which may be given the same inode. */
function identify(path: string): string | undefined {
  const stats = lstatSync(path, { bigint: true, throwIfNoEntry: false });
  return stats?.isSocket() ? `${stats.ino} ${stats.ctimeNs}` : undefined;
}
