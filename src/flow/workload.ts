/** Counts the operators of one session that have work pending, so that the session can tell when it is quiet. */
export class Workload {
  #busy = 0;
  readonly #onQuiet: () => void;

  constructor(onQuiet: () => void) {
    this.#onQuiet = onQuiet;
  }

  get quiet(): boolean {
    return this.#busy === 0;
  }

  begin(): void {
    this.#busy++;
  }

  end(): void {
    if (--this.#busy === 0) this.#onQuiet();
  }
}
