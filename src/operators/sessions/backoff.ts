import { badArgument, checkDuration, checkObject } from '../../core/arguments.js';
import { LONGEST_DELAY } from '../../flow/idle-timer.js';

/** How long to wait between attempts. */
export interface BackoffOptions {
  /** The first delay, and the least. Default 250 ms. */
  minDelay?: number;
  /** The cap. Default 30,000 ms. */
  maxDelay?: number;
  /** How far each delay may stray, as a fraction of it, so that clients do not return at once. Default 0.25. */
  jitter?: number;
}

/** Checks the options, and returns the delay before each attempt, counted from 1. */
export function backoff(options: BackoffOptions): (attempt: number) => number {
  const { minDelay = Math.min(250, options.maxDelay ?? 250), jitter = 0.25 } = checkObject(options);
  const maxDelay = checkDuration('maxDelay', options.maxDelay ?? Math.max(30_000, checkDuration('minDelay', minDelay)));
  if (checkDuration('minDelay', minDelay) > maxDelay) {
    throw new RangeError(`minDelay (${minDelay}) is above maxDelay (${maxDelay})`);
  }
  if (!(jitter >= 0 && jitter <= 1)) throw badArgument('jitter', 'from 0 to 1', jitter, true);
  const cap = Math.min(maxDelay, LONGEST_DELAY);
  return (attempt) => {
    const base = Math.min(cap, attempt === 1 ? minDelay : Math.max(minDelay, 1) * 2 ** (attempt - 1));
    const least = Math.min(cap, Math.max(minDelay, base * (1 - jitter)));
    const most = Math.min(cap, base * (1 + jitter));
    return Math.round(least + Math.random() * (most - least));
  };
}
