/** Subscribes, and records what happens. `end` is undefined, `'complete'`, or the error's code (else its name). */
export function observe(source$, onValue) {
  const seen = { values: [], end: undefined, error: undefined, subscription: undefined };
  seen.subscription = source$.subscribe({
    next(value) {
      seen.values.push(value);
      onValue?.(value);
    },
    complete() {
      seen.end = 'complete';
    },
    error(error) {
      seen.error = error;
      seen.end = error?.code ?? error?.name;
    },
  });
  return seen;
}

/** The error that `work` throws. */
export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}
