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

export const ambient: Ambient = /* @__PURE__ */ share();
