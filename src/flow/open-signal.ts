// A connection can be open and silent, so `reconnect` cannot tell from values alone. `session` tells it.

import { ambient } from './ambient.js';

/** Runs `subscribe`; each session that is subscribed to meanwhile calls `onOpen` when it gets a connection. */
export function listenForOpen(onOpen: () => void, subscribe: () => void): void {
  const outer = ambient.onOpen;
  ambient.onOpen = onOpen;
  try {
    subscribe();
  } finally {
    ambient.onOpen = outer;
  }
}

export function openListener(): (() => void) | undefined {
  return ambient.onOpen;
}
