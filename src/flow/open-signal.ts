// A connection can be open and silent, so `reconnect` cannot tell from values alone. `session` tells it.

import { ambient } from './ambient.js';

/** Runs `subscribe`; each session that is subscribed to meanwhile tells `onOpen` when its project starts and ends. */
export function listenForOpen(onOpen: (open: boolean) => void, subscribe: () => void): void {
  const outer = ambient.onOpen;
  ambient.onOpen = onOpen;
  try {
    subscribe();
  } finally {
    ambient.onOpen = outer;
  }
}

export function openListener(): ((open: boolean) => void) | undefined {
  return ambient.onOpen;
}
