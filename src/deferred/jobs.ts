// Deferreds change state at once, but never call user code or each other directly: they post jobs, and the public call
// that caused the change runs those in a loop before it returns. So a chain of any length takes constant stack.
import { Queue } from '../core/queue.js';
import { swapValve } from '../flow/call-stack.js';
import { reportUnhandled } from './unhandled.js';

/** How deep callbacks may settle further Deferreds before their jobs are left to the loop around them. */
const MAX_DEPTH = 32;

let jobs: Queue<() => void> | undefined;
let depth = 0;

/** Only from inside {@link runJobs}. */
export function postJob(job: () => void): void {
  (jobs as Queue<() => void>).push(job);
}

/** Makes `change`, then runs the jobs that follow from it. */
export function runJobs(change: () => void): void {
  if (depth >= MAX_DEPTH) {
    change();
    return;
  }
  const outerJobs = jobs;
  const ownJobs = new Queue<() => void>();
  // No pausable source produced these results, so a consumer must not hold whichever happens to be emitting.
  const outerValve = swapValve(undefined);
  jobs = ownJobs;
  depth++;
  try {
    change();
    while (ownJobs.length > 0) {
      try {
        ownJobs.shift()();
      } catch (error) {
        reportUnhandled(error);
      }
    }
  } finally {
    depth--;
    jobs = outerJobs;
    swapValve(outerValve);
  }
}
