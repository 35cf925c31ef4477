import { count, from, lastValueFrom } from 'rxjs';

export function expectCount(what, actual, expected) {
  if (actual !== expected) throw new Error(`${what}: ${actual}, not ${expected}`);
}

/** A work that reads `chunks` through an operator, which must give `expected` frames. */
export function decoding(operator, chunks, expected) {
  return async () => expectCount('Frames', await lastValueFrom(from(chunks).pipe(operator, count())), expected);
}
