import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { start } from './processes.js';

/** The path of a program, from `PATH` or else from `folders`, since Debian keeps servers off a user's `PATH`. */
export function findProgram(name, folders, debianPackage) {
  const found = [...process.env.PATH.split(delimiter), ...folders].map((folder) => join(folder, name)).find(existsSync);
  if (!found) throw new Error(`The interop tests need ${name}: install the Debian package ${debianPackage}`);
  return found;
}

/** As `start`, for a server that logs to stderr: `printed` sees that too. */
export const startLogging = (...command) => start('sh', ['-c', 'exec "$@" 2>&1', 'sh', ...command]);
