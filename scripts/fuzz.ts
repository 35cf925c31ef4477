// Fuzzes every decoder: `fuzz.ts [inputs for each] [first seed]`.

import { fuzz } from '../test/faults/fuzz/fuzz.js';
import { wholeNumbers } from './whole-numbers.js';

const [inputs, first] = wholeNumbers({ inputs: 10_000, 'first seed': 1 });

for await (const { name, frames, ends, fault } of fuzz(inputs, first)) {
  const tally = Object.entries(ends).map(([end, count]) => `${count} ${end}`);
  console.log(`${name.padEnd(22)} ${fault ? `FAULT: ${fault}` : `${frames} frames; ${tally.join(', ')}`}`);
  if (fault) process.exitCode = 1;
}
