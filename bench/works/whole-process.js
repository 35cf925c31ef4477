// Programs as a user would write them, timed from the start of their process to its exit.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const LINES = 1_000_000;

function writeLines() {
  const folder = mkdtempSync(join(tmpdir(), 'rxwire-'));
  const address = join(folder, 'lines.txt');
  const lines = Array.from({ length: LINES }, (_, index) => `${`${index} `.padEnd(79, 'the quick brown fox ')}\n`);
  writeFileSync(address, lines.join(''));
  return { address, stop: () => rmSync(folder, { recursive: true }) };
}

const program = (name) => new URL(`../programs/${name}.js`, import.meta.url);

export const wholeProcessWork = {
  name: 'a million lines from a file',
  units: LINES,
  modes: ['process'],
  serve: writeLines,
  contestants: {
    'into a subscriber': program('subscriber'),
    'into `paced(async …)`': program('paced'),
    'through `iterate`': program('iterate'),
    floor: program('floor'),
    split2: program('split2'),
    '`for await` on readline': program('readline'),
    'the same, awaiting the handler': program('readline-awaiting'),
  },
  targets: [
    { ours: 'into a subscriber', against: ['split2'], target: 1.5 },
    { ours: 'into `paced(async …)`', against: ['`for await` on readline'], target: 1 },
    { ours: 'into `paced(async …)`', against: ['the same, awaiting the handler'] },
    { ours: 'through `iterate`', against: ['`for await` on readline'], target: 1 },
  ],
};
