/** An error in a box, because `undefined` can be thrown too. */
export interface Failure {
  readonly error: unknown;
}

/** Hears that a write or a half-close is over, with the error if it failed. */
export type Done = (error?: unknown) => void;

export function ignore(): void {}
