// Run with --disallow-code-generation-from-strings.

import assert from 'node:assert/strict';
import { from, lastValueFrom, toArray } from 'rxjs';
import { decode } from 'rxwire';
import { randomCases } from 'rxwire/testing';
import { Dice } from '../../faults/dice.js';
import { cutEvery } from '../../support/bytes.js';
import { PROTOCOLS } from './protocols.js';
import { randomLayout } from './random-layouts.js';

assert.throws(() => new Function(''), EvalError);
const layouts = [...Object.values(PROTOCOLS), ...Array.from({ length: 40 }, (_, seed) => randomLayout(new Dice(seed)))];
for (const layout of layouts) {
  for (const { bytes, frames } of randomCases(layout, { count: 3 })) {
    const read = await lastValueFrom(from(cutEvery(bytes, 3)).pipe(decode(layout), toArray()));
    assert.deepEqual(read, frames);
  }
}
console.log(`eval is refused, and ${layouts.length} layouts pass`);
