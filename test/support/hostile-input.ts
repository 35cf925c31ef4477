import fc from 'fast-check';
import { WireError } from 'rxwire';
import { expect } from 'vitest';
import { decodeEveryWay } from './decoding.js';

/** A valid stream after a few bytes have been changed, added or removed, and perhaps its end cut off. */
export function mutated(streams, anyByte = fc.nat(255)) {
  const edit = fc.tuple(fc.nat(), fc.nat(1), fc.array(anyByte, { maxLength: 1 }));
  const cut = fc.oneof({ weight: 3, arbitrary: fc.constant(0) }, { weight: 1, arbitrary: fc.nat(6) });
  return fc.tuple(streams, fc.array(edit, { minLength: 1, maxLength: 3 }), cut).map(([stream, edits, dropped]) => {
    const data = [...stream];
    for (const [at, removed, added] of edits) data.splice(at % (data.length + 1), removed, ...added);
    return Uint8Array.from(data.slice(0, data.length - dropped));
  });
}

/** Checks that cuts never matter on `inputs` and that each failure is a `WireError`. Returns the ends that it saw. */
export function endsOfEveryCut(codec, inputs) {
  const ends = new Set();
  const property = fc.property(inputs, (input) => {
    const { end, error } = decodeEveryWay(codec, input, [1]);
    if (end !== 'complete') expect(error).toBeInstanceOf(WireError);
    ends.add(end);
  });
  fc.assert(property, { seed: 20, numRuns: 400 });
  return [...ends].sort();
}

/** Arrays nested `depth` deep. */
export function nested(depth) {
  let value = [];
  for (let level = 1; level < depth; level++) value = [value];
  return value;
}
