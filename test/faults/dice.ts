import { seededRandom } from '../support/bytes.js';

/** Seeded choices. */
export class Dice {
  constructor(seed) {
    this.random = seededRandom(seed);
    // Neighbouring seeds start out alike.
    for (let round = 0; round < 8; round++) this.random();
  }

  /** From 0 to `count - 1`. */
  below(count) {
    return Math.floor(this.random() * count);
  }

  chance(probability) {
    return this.random() < probability;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** Up to `most` results of `make`. */
  some(most, make) {
    return Array.from({ length: this.below(most + 1) }, make);
  }
}
