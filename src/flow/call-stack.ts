import type { Valve } from './valve.js';

/** What operators tell each other through the call stack, past any stock operator in between. */
interface Ambient {
  current?: Valve;
  discovered?: Valve[];
  onOpen?: (open: boolean) => void;
}

/** On the global object, so that a source from the ESM copy feels a hold from the CJS copy. */
function share(): Ambient {
  const key = Symbol.for('rxwire.ambient');
  const host = globalThis as { [key: symbol]: Ambient | undefined };
  host[key] ??= {};
  return host[key];
}

const ambient: Ambient = /* @__PURE__ */ share();

/** The valve of the source whose emission is on the stack. */
export function currentValve(): Valve | undefined {
  return ambient.current;
}

/** Makes `valve` current and returns the one that was, which the caller must put back in a `finally`. */
export function swapValve(valve: Valve | undefined): Valve | undefined {
  const outer = ambient.current;
  ambient.current = valve;
  return outer;
}

/** Runs `work` with `valve` current, or with none. */
export function withValve<T>(valve: Valve | undefined, work: () => T): T {
  const outer = swapValve(valve);
  try {
    return work();
  } finally {
    swapValve(outer);
  }
}

/** A pausable source calls this as it is subscribed to, so that a clock downstream knows it before its first value. */
export function announceValve(valve: Valve): void {
  ambient.discovered?.push(valve);
}

/** Runs `subscribe` and returns the valves announced meanwhile, hiding them from any outer search. */
export function discoverValves(subscribe: () => void): Valve[] {
  const outer = ambient.discovered;
  const found: Valve[] = [];
  ambient.discovered = found;
  try {
    subscribe();
  } finally {
    ambient.discovered = outer;
  }
  return found;
}

/**
 * Runs `subscribe`; each session that is subscribed to meanwhile tells `onOpen` when its project starts and ends. A
 * connection can be open and silent, so `reconnect` could not tell from values alone.
 */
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
