import { ambient } from './ambient.js';
import type { Valve } from './valve.js';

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
