import { isCancellation } from './outcome.js';

function warn(error: unknown): void {
  console.warn('rxwire: nobody handled this error of a Deferred:', error);
}

/** Behind `Deferred.onUnhandled`. */
export const unhandled: { handler: (error: unknown) => void } = { handler: warn };

/** Tells of an error that has nowhere else to go. Never throws. */
export function reportUnhandled(error: unknown): void {
  if (isCancellation(error)) return;
  try {
    unhandled.handler(error);
  } catch (handlerError) {
    warn(error);
    if (handlerError !== error) warn(handlerError);
  }
}
