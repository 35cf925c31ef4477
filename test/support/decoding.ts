import { concat, from, NEVER, of } from 'rxjs';
import { decode } from 'rxwire';
import { expect } from 'vitest';
import { bytes, cutAtRandom, cutEvery, latin1 } from './bytes.js';
import { fakeConnection } from './fake-transport.js';
import { observe, thrownBy } from './observe.js';

const outcome = ({ values, end, error }) => ({ frames: values, end, error });

/** Decodes chunks with the operator. `end` is `'complete'` or the error's code. */
export function viaOperator(codec, chunks) {
  return outcome(observe(from(chunks).pipe(decode(codec))));
}

/** Decodes chunks with one queued read after another. A last read that finds nothing at all is a clean end. */
export function viaReadQueue(codec, chunks) {
  const { c, peer } = fakeConnection();
  const result = { frames: [], end: undefined, error: undefined };
  const readNext = () =>
    c.read(codec).subscribe({
      next(frame) {
        result.frames.push(frame);
        readNext();
      },
      error(error) {
        const clean = error.code === 'EPIPE' && error.bytes?.length === 0;
        Object.assign(result, clean ? { end: 'complete' } : { end: error.code ?? error.name, error });
      },
    });
  readNext();
  peer.send(...chunks);
  peer.sink.end();
  return result;
}

const comparable = ({ frames, end, error }) => ({
  frames,
  end,
  error: error && { message: error.message, offset: error.offset, bytes: error.bytes },
});

/**
 * Decodes `input` (bytes, or a string of one character a byte) whole, byte by byte and at seeded cuts, through the
 * operator and the read queue. Checks that all agree, down to the error's details, and returns that outcome.
 */
export function decodeEveryWay(codec, input, seeds = [1, 2, 3]) {
  const data = typeof input === 'string' ? bytes(input) : input;
  const whole = viaOperator(codec, [data]);
  for (const chunks of [[data], cutEvery(data, 1), ...seeds.map((seed) => cutAtRandom(data, seed))]) {
    expect(comparable(viaOperator(codec, chunks))).toEqual(comparable(whole));
    expect(comparable(viaReadQueue(codec, chunks))).toEqual(comparable(whole));
  }
  return whole;
}

/** The bytes of one encoded value. */
export function encoded(codec, value) {
  const frame = codec.encode(value);
  return typeof frame === 'string' ? new TextEncoder().encode(frame) : frame;
}

export const whileOpen = (codec, data) => observe(concat(of(data), NEVER).pipe(decode(codec)));
export const framesOf = (codec, input) => decodeEveryWay(codec, input).frames.map(latin1);
export const refusal = (codec, value) => thrownBy(() => codec.encode(value)).code;
