// Runs the connection simulation: `simulate.ts [seeds] [first seed]`. It prints the steps of the first seed that fails.

import { simulate } from '../test/faults/simulation/simulate.js';
import { wholeNumbers } from './whole-numbers.js';

const [seeds, first] = wholeNumbers({ seeds: 100_000, 'first seed': 1 });
// Capturing stacks takes a fifth of the time, and only a single seed is run to be studied.
if (seeds > 1) Error.stackTraceLimit = 0;
const started = performance.now();
let events = 0;

for (let seed = first; seed < first + seeds; seed++) {
  const { fault, log } = simulate(seed);
  events += log.length;
  if (!fault) continue;
  console.error(`${log.join('\n')}\n\nSeed ${seed}: ${fault}\nRun it alone with: npm run simulate -- 1 ${seed}`);
  process.exit(1);
}
console.log(`${seeds} seeds, ${events} events, no fault (${((performance.now() - started) / 1000).toFixed(0)} s)`);
