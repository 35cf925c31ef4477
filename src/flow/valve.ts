import { OrderedSet } from '../core/ordered-set.js';

/** Where the operators of a session report pending work. */
export interface PendingWork {
  readonly quiet: boolean;
  note(operator: object, busy: boolean): void;
}

/** Who holds a valve. */
export interface Holder {
  /** The operator's name, for messages. */
  readonly name: string;
  /** The hold is an explicit pause, which nothing overrides. */
  readonly pauses?: boolean;
  /** The valve of the operator's own output, if it has one. */
  readonly output?: Valve;
  /** A count that grows while it gets on with its work, which tells a slow consumer from a stuck one. */
  readonly steps?: () => number;
}

/**
 * The demand signal that RxJS lacks. A pausable source owns a valve and makes it current while it emits; a consumer
 * that is getting full holds whichever valve is current, and so reaches the very source of the value.
 */
export class Valve {
  /** The session whose input this valve's values come from, if that session wants to know when it is quiet. */
  workload: PendingWork | undefined = undefined;
  /** For the output of an operator that was subscribed to inside an emission: the valve of that emission. */
  enclosing: Valve | undefined = undefined;
  /** Set by `decouple`, whose next value may be the one that cancels the work that its last one started. */
  interrupts = false;
  /** The owner must not emit. Only `hold` and `release` set it. */
  held = false;
  /** Oldest first. Made at the first hold, to spare each of many idle connections the set. */
  holders: OrderedSet<Holder> | undefined = undefined;
  #pauses = 0;
  #notifying = 0;
  #watchers: Set<() => void> | undefined;
  readonly #onChange: (() => void) | undefined;

  /** `onChange` runs after the valve has closed or opened; the owner reads `held` and `paused` to see which. */
  constructor(onChange?: () => void) {
    this.#onChange = onChange;
  }

  /** Held by an explicit pause. */
  get paused(): boolean {
    return this.#pauses > 0;
  }

  /** Held, or its owner is calling its subscriber. Until that call returns, `concatMap` would queue a further value. */
  get inUse(): boolean {
    return this.held || this.#notifying > 0;
  }

  /** The owner of a valve with an `enclosing` one calls its subscriber through this. */
  notify(call: () => void): void {
    this.#notifying++;
    try {
      call();
    } finally {
      this.#notifying--;
      this.#tell();
    }
  }

  /** Only for a holder that does not hold it already. */
  hold(holder: Holder): void {
    const changes = holder.pauses ? this.#pauses++ === 0 : !this.held;
    this.holders ??= new OrderedSet();
    this.holders.add(holder);
    this.held = true;
    if (changes) this.#tell(this.#onChange);
  }

  release(holder: Holder): void {
    this.holders?.delete(holder);
    this.held = this.holders?.first !== undefined;
    if (holder.pauses ? --this.#pauses === 0 : !this.held) this.#tell(this.#onChange);
  }

  /** Calls `watcher` whenever `held` may have changed, until the returned function is called. */
  watch(watcher: () => void): () => void {
    this.#watchers ??= new Set();
    this.#watchers.add(watcher);
    return () => this.#watchers?.delete(watcher);
  }

  #tell(owner?: () => void): void {
    if (this.#watchers) for (const watcher of this.#watchers) watcher();
    owner?.();
  }
}

/** The consumers at the far end of a valve's holds, past the operators that only pass a hold on, and without pauses. */
export function blame(valve: Valve, seen = new Set<Valve>()): Holder[] {
  seen.add(valve);
  return (valve.holders?.toArray() ?? []).flatMap((holder) => {
    const { output, pauses } = holder;
    if (pauses) return [];
    return output?.held && !seen.has(output) ? blame(output, seen) : holder;
  });
}
