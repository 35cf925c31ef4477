// Takes the place of speedups.ts in bundles for the browser, which would carry that code and never run it.

export const speedups = undefined;
