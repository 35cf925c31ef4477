/** The operators of one session that have work pending, so that the session can tell when it is quiet. */
export class Workload {
  readonly #busy = new Set<object>();
  readonly #onQuiet: () => void;

  constructor(onQuiet: () => void) {
    this.#onQuiet = onQuiet;
  }

  get quiet(): boolean {
    return this.#busy.size === 0;
  }

  note(operator: object, busy: boolean): void {
    if (busy) this.#busy.add(operator);
    else if (this.#busy.delete(operator) && this.quiet) this.#onQuiet();
  }
}
