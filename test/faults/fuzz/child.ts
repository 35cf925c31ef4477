// The capped process. Arguments: the inputs for each decoder, and the first seed. It prints a line of JSON before and
// after each decoder, so that a crash or a hang can be put down to one.

import { writeSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { toHex } from '../../support/bytes.js';
import { Dice } from '../dice.js';
import { check, describePrototypes } from './check.js';
import { mutate } from './mutate.js';
import { TARGETS } from './targets.js';

const [inputs, first] = process.argv.slice(2).map(Number);
const prototypes = describePrototypes();
const print = (report) => writeSync(1, `${JSON.stringify(report)}\n`);

for (const [name, { operators, sample }] of Object.entries(TARGETS)) {
  const report = { name, frames: 0, ends: {}, fault: undefined };
  print({ name, started: true });
  for (let seed = first; seed < first + inputs && !report.fault; seed++) {
    const dice = new Dice(seed);
    let input = Buffer.concat([sample(dice), ...dice.some(2, () => sample(dice))]);
    for (let count = dice.below(4); count > 0; count--) input = mutate(dice, input);
    const variant = dice.below(operators.length);
    const { end, frames, fault } = check(operators[variant], input, seed);
    report.frames += frames;
    report.ends[end] = (report.ends[end] ?? 0) + 1;
    if (fault) report.fault = `seed ${seed}, variant ${variant}, input ${toHex(input)}: ${fault}`.slice(0, 4000);
  }
  if (!isDeepStrictEqual(describePrototypes(), prototypes)) report.fault ??= 'a built-in prototype has changed';
  print(report);
}
