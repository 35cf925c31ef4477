import { delay, tap, timer, VirtualTimeScheduler } from 'rxjs';
import { connectedPair } from 'rxwire/testing';
import { currentValve } from '../../../src/flow/call-stack.js';
import { Dice } from '../dice.js';

/** How many values an endless source may give while nothing else in the graph moves. */
const STARVATION = 300;

/** One run: its dice, its virtual time, and what it has seen. */
export class Run {
  scheduler = new VirtualTimeScheduler();
  log = [];
  counts = {};
  fault;
  /** Every valve that was current for a value. */
  valves = new Set();
  connections = [];
  #sinceProgress = 0;

  constructor(seed) {
    this.dice = new Dice(seed);
  }

  count(kind) {
    this.counts[kind] = (this.counts[kind] ?? 0) + 1;
  }

  check(holds, complaint) {
    if (!holds) this.fault ??= complaint;
  }

  delay(ms) {
    return delay(ms, this.scheduler);
  }

  timer(ms) {
    return timer(ms, this.scheduler);
  }

  /** Goes between any two stages. */
  probe = tap(() => {
    this.#sinceProgress = 0;
    this.valves.add(currentValve());
  });

  /** Competes for ever with the rest of the graph, which must still get its turns. */
  *endless(value, victim) {
    while (++this.#sinceProgress < STARVATION) yield value;
    this.check(false, `${victim} is starved by an endless source`);
  }

  pair(options) {
    const { dice, scheduler } = this;
    const wire = { latency: dice.pick([0, 1, 3]), chunkSize: dice.pick([5, 16]), capacity: dice.pick([8, 32]) };
    const pair = connectedPair({ highWaterMark: 16, scheduler, ...wire, ...options });
    this.connections.push(...pair);
    return pair;
  }
}
