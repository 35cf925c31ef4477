import { concatBytes, toBytes } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import { sameBytes } from '../drawing/difference.js';
import { dumpDifference } from '../drawing/hex-dump.js';
import { show } from '../drawing/show-value.js';
import type { Sample } from './case.js';
import { Reader } from './reader.js';
import { agrees, mismatch } from './report.js';

/** The decoded frames must encode to bytes that read back, and to the very bytes that the case gives. */
export function checkEncoder(codec: Codec<unknown>, sample: Sample, whole: Reader): void {
  const { name, encoded = sample.bytes } = sample;
  if (encoded === false) return;
  const written = concatBytes(whole.frames.map((frame) => encodeFrame(codec, frame, name)));
  const reader = new Reader(codec).push(new Uint8Array(written)).end();
  if (!agrees(sample, reader)) {
    throw mismatch(`What the encoder makes of ${name} does not read back`, [written], sample, reader);
  }
  if (sameBytes(toBytes(encoded), written)) return;
  const headline = `The encoder writes ${name} differently; if both forms are right, give its form as encoded`;
  throw new Error([headline, '', ...dumpDifference(toBytes(encoded), written)].join('\n'));
}

function encodeFrame(codec: Codec<unknown>, frame: unknown, name: string): Uint8Array {
  try {
    return toBytes(codec.encode(frame));
  } catch (cause) {
    const headline = `The encoder refuses ${show(frame)} of ${name}; if it is meant to, set encoded: false`;
    throw new Error(`${headline}\n\n  ${show(cause)}`, { cause });
  }
}
