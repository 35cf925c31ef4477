import { Dice } from '../dice.js';

const DEEPEST = 4;

/** One run: its dice, its log and its first fault. It takes random steps, also from inside callbacks. */
export class World {
  log = [];
  fault;
  /** How often each kind of event came about, to show that a run tests something. */
  counts = {};
  #actions = [];
  #depth = 0;

  constructor(seed) {
    this.dice = new Dice(seed);
    this.stepsLeft = 10 + this.dice.below(120);
    this.reactivity = this.dice.pick([0, 0.2, 0.6]);
  }

  /** Takes `{ name: [weight, action] }`. Each run leaves some out, so that rare ones get to meet each other. */
  offer(actions) {
    for (const [weight, action] of Object.values(actions)) {
      if (this.dice.chance(0.75)) this.#actions.push(...Array(weight).fill(action));
    }
  }

  note(kind, detail = '') {
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
    if (!this.fault) this.log.push(`${'  '.repeat(this.#depth)}${kind} ${detail}`.replaceAll('\n', '\\n'));
  }

  /** Records rather than throws, because RxJS and the connection both catch what callbacks throw. */
  check(holds, complaint) {
    if (!holds) this.fault ??= complaint;
  }

  step() {
    if (this.stepsLeft-- <= 0 || this.fault) return;
    this.#depth++;
    try {
      this.dice.pick(this.#actions)?.();
    } catch (error) {
      this.check(false, `a step threw ${error.stack}`);
    }
    this.#depth--;
  }

  /** Every callback calls this. */
  react() {
    while (this.#depth < DEEPEST && this.dice.chance(this.reactivity)) this.step();
  }
}
