import type { ChildProcess } from 'node:child_process';

/** Windows has no process groups to signal. */
export function hasProcessGroups(): boolean {
  return process.platform !== 'win32';
}

/** Signals every process in the group that `leader` started, and returns whether there was one. `0` only asks. */
export function signalGroup(leader: ChildProcess, signal: NodeJS.Signals | number): boolean {
  try {
    process.kill(-(leader.pid as number), signal);
    return true;
  } catch {
    // The group is empty, or all that is left in it belongs to another user.
    return false;
  }
}
