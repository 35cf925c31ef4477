import { ambient, type WorkReport } from './call-stack.js';
import type { Holder, PendingWork } from './valve.js';

/** The operators of one session that have work pending, so that the session can tell when it is quiet. */
export class Workload implements PendingWork {
  readonly #busy = new Set<object>();
  readonly #onQuiet: () => void;

  constructor(onQuiet: () => void) {
    this.#onQuiet = onQuiet;
    ambient.startReport ??= startReport;
  }

  get quiet(): boolean {
    return this.#busy.size === 0;
  }

  note(operator: object, busy: boolean): void {
    if (busy) this.#busy.add(operator);
    else if (this.#busy.delete(operator) && this.quiet) this.#onQuiet();
  }
}

/** The workload of the session in which something is being subscribed to, if the call stack shows it. */
export function currentWorkload(): PendingWork | undefined {
  return ambient.subscribing?.workload ?? ambient.current?.workload;
}

function startReport(holder: Holder, holds: { readonly holding: boolean }): WorkReport {
  let workload: PendingWork | undefined;
  let busy = false;
  let counts = !holder.pauses;

  function note(working = busy): void {
    busy = working;
    workload?.note(holder, counts && (busy || holds.holding));
  }

  function join(found: PendingWork | undefined): void {
    workload ??= found;
    if (holder.output) holder.output.workload ??= workload;
    note();
  }

  join(currentWorkload());
  return {
    note,
    end() {
      counts = false;
      note();
    },
    // After an `await`, only the connection that an operator reads can tell it which session it is in.
    findSession() {
      const outer = ambient.found;
      ambient.found = undefined;
      return () => {
        join(ambient.found);
        ambient.found = outer ?? ambient.found;
      };
    },
  };
}
