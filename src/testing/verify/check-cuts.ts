import { concatBytes } from '../../core/bytes.js';
import type { ReadCodec } from '../../core/codec.js';
import { sameBytes } from '../drawing/difference.js';
import { list } from '../drawing/show-value.js';
import type { Sample } from './case.js';
import { type Cutting, cut, cuttings, positions, shrink } from './cuttings.js';
import { Reader } from './reader.js';
import { agrees, fault, mismatch } from './report.js';

/** Reads the bytes in one chunk, and returns the reader for the checks that follow. */
export function checkWhole(codec: ReadCodec<unknown>, sample: Sample): Reader {
  const { name, bytes } = sample;
  const [chunk] = cut(bytes, []);
  const reader = new Reader(codec).push(chunk).end();
  if (!sameBytes(chunk, bytes)) throw fault(`The decoder changes the bytes of its input in ${name}`, [bytes]);
  if (!agrees(sample, reader)) throw mismatch(`The codec fails ${name} in one chunk`, [bytes], sample, reader);
  return reader;
}

/** The outcome must not depend on the cuts, and neither may a frame wait for the end because of them. */
export function checkCuts(codec: ReadCodec<unknown>, sample: Sample, whole: Reader): void {
  const { name, bytes } = sample;
  const read = (cutting: Cutting): Reader =>
    cut(bytes, cutting)
      .reduce((reader, chunk) => reader.push(chunk), new Reader(codec))
      .end();
  const fails = (cutting: Cutting): boolean => {
    const reader = read(cutting);
    return !agrees(sample, reader) || reader.framesBeforeEnd < whole.framesBeforeEnd;
  };
  for (const cutting of cuttings(bytes.length, whole.ends)) {
    if (!fails(cutting)) continue;
    const smallest = shrink(cutting, bytes.length, fails);
    const reader = read(smallest);
    const chunks = cut(bytes, smallest);
    const where = smallest.length > 0 ? `when it is cut at byte ${list(smallest, String)}` : 'when it is read again';
    if (agrees(sample, reader)) throw fault(`A frame of ${name} waits for the end of the input ${where}`, chunks);
    throw mismatch(`The codec fails ${name} ${where}`, chunks, sample, reader);
  }
}

/** State that lives outside `decoder()` shows when one stream is read in the middle of another. */
export function checkIsolation(codec: ReadCodec<unknown>, sample: Sample, whole: Reader, other: Sample): void {
  for (const at of positions(sample.bytes.length, whole.ends)) {
    const chunks = cut(sample.bytes, [at]);
    const outer = new Reader(codec).push(chunks[0]);
    const inner = new Reader(codec).push(other.bytes).end();
    outer.push(chunks[1]).end();
    if (agrees(other, inner) && agrees(sample, outer)) continue;
    const when = `when a second stream reads ${other.name} at byte ${at} of ${sample.name}`;
    const headline = `The codec fails ${when}; keep its state inside decoder()`;
    if (agrees(other, inner)) throw mismatch(headline, chunks, sample, outer);
    throw mismatch(headline, [other.bytes], other, inner);
  }
}

/** One case behind another, as a case. */
export function backToBack(first: Sample, second: Sample): Sample {
  return {
    name: `${first.name} followed by ${second.name}`,
    bytes: concatBytes([first.bytes, second.bytes]),
    frames: [...first.frames, ...second.frames],
  };
}
