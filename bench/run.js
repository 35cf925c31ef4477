// Usage: npm run bench [-- pattern]. The pattern picks races by name, or the sections `scaling` and `memory`.

import { readFileSync } from 'node:fs';
import { cpus } from 'node:os';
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

printRaces(await runRaces(works.filter(({ name }) => pattern.test(name))));
warmUp();
if (pattern.test('scaling')) await runScaling();
if (pattern.test('memory')) await runMemory();
