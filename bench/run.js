// Usage: npm run bench [-- pattern]. The pattern picks races by name, or the sections `scaling` and `memory`.
// A run of all races also redraws the chart of the manual.

import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { writeChart } from './chart.js';
import { runMemory } from './memory.js';
import { runRaces } from './race.js';
import { printRaces } from './report.js';
import { runScaling } from './scaling.js';
import { warmUp } from './warm-up.js';
import { works } from './works/index.js';

const pattern = new RegExp(process.argv[2] ?? '', 'i');
const { dependencies } = JSON.parse(readFileSync(new URL('./peers/package.json', import.meta.url)));
const versions = Object.entries(dependencies).map((peer) => peer.join(' '));
console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}; ${versions.join(', ')}.`);

const chosen = works.filter(({ name }) => pattern.test(name));
const rows = await runRaces(chosen);
printRaces(rows);
if (chosen.length === works.length) writeChart(rows, new URL('../docs/images/speed.svg', import.meta.url));
warmUp();
if (pattern.test('scaling')) await runScaling();
if (pattern.test('memory')) await runMemory();
