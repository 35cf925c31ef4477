import { accessSync, constants, existsSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const FOLDER_FAULTS: Record<string, string | undefined> = {
  ENOENT: 'does not exist',
  ENOTDIR: 'is not a folder',
  EACCES: 'may not be entered',
};

/** The system gives one code for the program, its folder and its interpreter, and Node names the program for all. */
export function explainStartError(error: unknown, command: string, cwd: string | URL | undefined): unknown {
  const failure = error as NodeJS.ErrnoException;
  const { code = '' } = failure;
  if (!FOLDER_FAULTS[code]) return error;
  const folder = typeof cwd === 'object' && cwd ? fileURLToPath(cwd.href) : cwd || '.';
  const explained = (why: string, facts?: object): Error =>
    Object.assign(new Error(`spawn ${command} ${code}: ${why}`, { cause: error }), failure, facts);
  if (faultOfFolder(folder) === code) {
    return explained(`the working directory (cwd) ${folder} ${FOLDER_FAULTS[code]}`, { path: folder });
  }
  if (code === 'ENOENT' && command.includes('/') && existsSync(resolve(folder, command))) {
    return explained('the file exists, so its interpreter or loader may be missing; see its #! line');
  }
  return error;
}

function faultOfFolder(folder: string): string | undefined {
  try {
    accessSync(`${folder}${sep}.`, constants.X_OK);
    return undefined;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code;
  }
}
