// Runs all three simulations for each seed: `simulate.ts [seeds] [first seed]`. It prints the first run that fails.

import { simulateClient } from '../test/faults/clients/simulate.js';
import { simulatePipelines } from '../test/faults/pipelines/simulate.js';
import { simulate } from '../test/faults/simulation/simulate.js';
import { wholeNumbers } from './whole-numbers.js';

const [seeds, first] = wholeNumbers({ seeds: 100_000, 'first seed': 1 });
// Capturing stacks takes a fifth of the time, and only a single seed is run to be studied.
if (seeds > 1) Error.stackTraceLimit = 0;

for (let seed = first; seed < first + seeds; seed++) {
  for (const { fault, log } of [simulate(seed), simulatePipelines(seed), simulateClient(seed)]) {
    if (!fault) continue;
    console.error(`${log.join('\n')}\n\nSeed ${seed}: ${fault}\nRun it alone with: npm run simulate -- 1 ${seed}`);
    process.exit(1);
  }
}
const { user, system } = process.cpuUsage();
console.log(
  `${seeds} each of connections, graphs and clients, no fault (${((user + system) / 1e6).toFixed(0)} s of CPU time)`,
);
