import { checkChoice } from '../../core/arguments.js';
import { type Codec, checkCodec, type ReadCodec } from '../../core/codec.js';
import { type CodecCase, type Sample, samplesOf, type VerifyCodecOptions } from './case.js';
import { backToBack, checkCuts, checkIsolation, checkWhole } from './check-cuts.js';
import { checkEncoder } from './check-encoder.js';
import { checkTrailingBytes, checkTruncation } from './check-ends.js';
import type { Reader } from './reader.js';
import { fault } from './report.js';

/**
 * Holds a codec to the decoder contract, and throws at its first fault, with the smallest cutting that shows it. Each
 * case is read whole, at every cut, byte by byte, with empty chunks, in two streams at once, with bytes behind it, back
 * to back and cut short, and is written by the encoder if there is one. Above 1 KiB, positions are sampled.
 */
export function verifyCodec<T>(
  codec: ReadCodec<T>,
  cases: readonly CodecCase[],
  options: VerifyCodecOptions = {},
): void {
  checkCodec(codec, 'decoder');
  const tail = checkChoice('tail', options.tail ?? 'error', ['error', 'emit', 'drop'] as const);
  const all = samplesOf(cases).map((sample) => ({ sample, whole: checkWhole(codec, sample) }));
  const valid = all.filter(({ sample }) => sample.error === undefined);
  // A case that only the end of the input finishes can have nothing behind it.
  const closed = valid.filter(({ sample, whole }) => isClosed(sample, whole, tail));
  const chain = closed.map(({ sample }) => sample).filter(({ alone }) => !alone);

  for (const { sample, whole } of all) checkCuts(codec, sample, whole);
  // The second stream is the shortest case, which is the cheapest to read again and again.
  for (const { sample, whole } of valid) checkIsolation(codec, sample, whole, valid[0].sample);
  for (const { sample, whole } of closed) checkTrailingBytes(codec, sample, whole);
  chain.forEach((first, index) => {
    const pair = backToBack(first, chain[(index + 1) % chain.length]);
    checkCuts(codec, pair, checkWhole(codec, pair));
  });
  for (const { sample, whole } of valid) checkTruncation(codec, sample, whole, tail);
  if ('encode' in codec) for (const { sample, whole } of valid) checkEncoder(codec as Codec<unknown>, sample, whole);
}

function isClosed(sample: Sample, whole: Reader, tail: VerifyCodecOptions['tail']): boolean {
  const emits = whole.framesBeforeEnd < whole.frames.length;
  if (!emits && whole.unreadAtEnd === 0) return true;
  if (tail === 'emit' || (tail === 'drop' && !emits)) return false;
  const what = emits ? 'gives the last frame' : 'drops the last bytes';
  const cure = `if it is meant to, pass { tail: '${emits ? 'emit' : 'drop'}' }`;
  throw fault(`The decoder ${what} of ${sample.name} only when the input ends; ${cure}`, [sample.bytes]);
}
