// What operators tell each other through the call stack, past any stock operator in between.

import type { Holder, PendingWork, Valve } from './valve.js';

/** Anything that a teardown can be added to. */
export interface Lifetime {
  add(teardown: { unsubscribe(): void } | (() => void)): void;
}

/** What is set around a `subscribe`, for the operators further up to find. */
export interface Subscribing {
  /** Hears of each pausable source, so that a clock knows it before its first value. */
  readonly onValve?: (valve: Valve, lifetime: Lifetime) => void;
  /** Hears when a session's project starts and ends. A connection can be open and silent, so values cannot tell. */
  readonly onOpen?: (open: boolean) => void;
  /** Takes the valve of each hot source, and holds it until the session's project is wholly subscribed. */
  readonly gate?: { add(valve: Valve): void };
  /** Where the operators of a session report pending work. */
  readonly workload?: PendingWork;
}

/** Reports the pending work of one subscription to its session. */
export interface WorkReport {
  /** Call this before subscribing to the source, and its result afterwards. */
  findSession(): () => void;
  /** Call this when its holds have changed, or with whether it has work of its own. */
  note(busy?: boolean): void;
  end(): void;
}

interface Ambient {
  /** Set when the first workload is made, so that other programs neither carry nor run that code. */
  startReport?(holder: Holder, holds: { readonly holding: boolean }): WorkReport;
  current?: Valve;
  subscribing?: Subscribing;
  /** That of the source which was subscribed to last, on its way back to the operators behind that source. */
  found?: PendingWork;
}

/** On the global object, so that a source from the ESM copy feels a hold from the CJS copy. */
function share(): Ambient {
  const key = Symbol.for('rxwire.ambient');
  const host = globalThis as { [key: symbol]: Ambient | undefined };
  host[key] ??= {};
  return host[key];
}

export const ambient: Ambient = /* @__PURE__ */ share();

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

export function subscribing(): Subscribing | undefined {
  return ambient.subscribing;
}

/** Runs `subscribe` with these members replaced. */
export function whileSubscribing(changes: Subscribing, subscribe: () => void): void {
  const outer = ambient.subscribing;
  ambient.subscribing = { ...outer, ...changes };
  try {
    subscribe();
  } finally {
    ambient.subscribing = outer;
  }
}

/** A pausable source calls this as it is subscribed to. */
export function announceValve(valve: Valve, lifetime: Lifetime): void {
  ambient.subscribing?.onValve?.(valve, lifetime);
}

/** A connection calls this whenever it gets a reader. */
export function announceWorkload(valve: Valve): void {
  if (valve.workload) ambient.found = valve.workload;
}

/** For a source that may have values in hand, which a subscriber that comes a moment later would miss. */
export function announceHotValve(valve: Valve, lifetime: Lifetime): void {
  announceValve(valve, lifetime);
  announceWorkload(valve);
  ambient.subscribing?.gate?.add(valve);
}
