import { asyncScheduler } from 'rxjs';

const SLOWER = 15;

/** A scheduler for real sockets. `close()` gives the peer one second to answer, which a busy machine can miss. */
export const slowClock = {
  now: () => Math.floor(asyncScheduler.now() / SLOWER),
  schedule: (work, delay = 0, state) => asyncScheduler.schedule(work, delay * SLOWER, state),
};
