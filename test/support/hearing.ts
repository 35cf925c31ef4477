import { expect } from 'vitest';
import { bytes, cutAtRandom, cutEvery, latin1 } from './bytes.js';
import { viaOperator, viaReadQueue } from './decoding.js';

/**
 * Decodes `input` whole, byte by byte and at seeded cuts, through the operator and the read queue, with the codec of
 * `make(hear)`. Checks that all agree on the frames, the end and what was heard, and returns that. Byte frames come as text.
 */
export function hearEveryWay(make, input) {
  const data = typeof input === 'string' ? bytes(input) : input;
  const run = (via, chunks) => {
    const heard = [];
    const { frames, end, error } = via(
      make((report) => void heard.push(report)),
      chunks,
    );
    return { frames: frames.map((frame) => (frame instanceof Uint8Array ? latin1(frame) : frame)), end, error, heard };
  };
  const whole = run(viaOperator, [data]);
  for (const chunks of [[data], cutEvery(data, 1), cutAtRandom(data, 1), cutAtRandom(data, 2)]) {
    expect(run(viaOperator, chunks)).toEqual(whole);
    expect(run(viaReadQueue, chunks)).toEqual(whole);
  }
  return whole;
}

/** What `onSkip` heard, as `[offset, length, code]`. */
export const runsOf = ({ heard }) => heard.map(({ offset, length, error }) => [offset, length, error.code]);
