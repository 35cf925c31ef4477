import { takeAll } from '../../core/byte-buffer.js';
import { concatBytes } from '../../core/bytes.js';
import type { ReadCodec } from '../../core/codec.js';
import { sameBytes } from '../drawing/difference.js';
import { showChunk } from '../drawing/show-value.js';
import type { Sample, VerifyCodecOptions } from './case.js';
import { positions } from './cuttings.js';
import { Reader } from './reader.js';
import { agrees, fault, firstWrongFrame, mismatch } from './report.js';

/** Bytes that a careless decoder takes for padding, and some that it does not. */
const TRAILERS = [0x00, 0x0a, 0x0d, 0x20, 0x30, 0x78, 0xff];

/** What follows the last frame may be in another format, so the decoder must leave all of it. */
export function checkTrailingBytes(codec: ReadCodec<unknown>, sample: Sample, whole: Reader): void {
  const end = whole.ends.at(-1);
  if (end === undefined) return;
  for (const byte of TRAILERS) {
    const trailer = new Uint8Array(4).fill(byte);
    const chunk = concatBytes([sample.bytes, trailer]);
    const reader = new Reader(codec, sample.frames.length).push(chunk);
    const when = `when ${showChunk(trailer)} follows ${sample.name}`;
    if (!agrees(sample, reader)) throw mismatch(`The codec fails ${when}`, [chunk], sample, reader);
    const left = concatBytes(takeAll(reader.buffer));
    if (sameBytes(left, chunk.subarray(end))) continue;
    throw fault(
      `The decoder consumes bytes beyond its last frame ${when}`,
      [chunk],
      [`  expected  ${showChunk(chunk.subarray(end))} left over`, `  actual    ${showChunk(left)} left over`],
    );
  }
}

/** Input that stops early must give the frames that are whole, and then `EPIPE` unless it stops between two. */
export function checkTruncation(
  codec: ReadCodec<unknown>,
  sample: Sample,
  whole: Reader,
  tail: VerifyCodecOptions['tail'],
): void {
  for (const length of positions(sample.bytes.length, whole.ends)) {
    const start = sample.bytes.subarray(0, length);
    const reader = new Reader(codec).push(new Uint8Array(start));
    const failedEarly = reader.failure !== undefined;
    reader.end();
    const frames = sample.frames.slice(0, whole.ends.filter((end) => end <= length).length);
    const headline = `The codec fails ${sample.name} when the input ends at byte ${length}`;
    if (tail === 'error') {
      const inFrame = reader.unreadAtEnd > 0 || !resumes(codec, sample, length, reader);
      const expected = { frames, error: inFrame ? 'EPIPE' : undefined };
      if (agrees(expected, reader)) continue;
      const hint = reader.failure ? '' : "; if it is meant to swallow that, pass { tail: 'emit' } or { tail: 'drop' }";
      throw mismatch(headline + hint, [start], expected, reader);
    }
    const judged =
      tail === 'emit' ? reader.frames.slice(0, Math.max(frames.length, reader.framesBeforeEnd)) : reader.frames;
    if (failedEarly || firstWrongFrame(frames, judged) >= 0) throw mismatch(headline, [start], { frames }, reader);
  }
}

/**
 * Whether a new frame can start after `length` bytes that were all consumed. A decoder that hides half a frame in its
 * own state, by answering `SKIP`, ends cleanly there too, but then glues that half to what follows.
 */
function resumes(codec: ReadCodec<unknown>, sample: Sample, length: number, reader: Reader): boolean {
  if (sample.alone || reader.ends.at(-1) === length) return true;
  const again = new Reader(codec).push(concatBytes([sample.bytes.subarray(0, length), sample.bytes])).end();
  return agrees({ frames: [...reader.frames, ...sample.frames] }, again);
}
