import { isDeepStrictEqual } from 'node:util';
import { WireError } from 'rxwire';
import { randomCases } from 'rxwire/testing';
import { expect, it } from 'vitest';
import { Dice } from '../../faults/dice.js';
import { cutAtRandom, cutEvery, toHex } from '../../support/bytes.js';
import { viaOperator } from '../../support/decoding.js';
import { randomLayout } from './random-layouts.js';

/** Set LAYOUTS for a longer run. */
const LAYOUTS = Number(process.env.LAYOUTS ?? 150);

function mutate(dice, data) {
  const copy = [...data];
  for (let count = 1 + dice.below(2); count > 0; count--) {
    const at = dice.below(copy.length);
    dice.pick([
      () => copy.splice(at, 1, copy[at] ^ (1 << dice.below(8))),
      () => copy.splice(at, 1, dice.pick([0, 0x7f, 0x80, 0xff])),
      () => copy.splice(at, 1),
      () => copy.splice(at, 0, dice.below(256)),
      () => copy.splice(at),
    ])();
  }
  return Uint8Array.from(copy);
}

/** Decodes whole, and checks that cuts change nothing, down to the details of an error. */
function decodeAtCuts(layout, data, seed) {
  const [whole, ...others] = [[data], cutEvery(data, 1), cutAtRandom(data, seed)].map((chunks) => {
    const { frames, error } = viaOperator(layout, chunks);
    if (error && !(error instanceof WireError)) throw error;
    return { frames, error: error && { ...error, message: error.message } };
  });
  for (const other of others) if (!isDeepStrictEqual(other, whole)) expect(other, toHex(data)).toStrictEqual(whole);
  return whole;
}

function checkLayout(seed, seen) {
  const dice = new Dice(seed);
  const layout = randomLayout(dice);
  const cases = randomCases(layout, { count: 3, seed });
  const stream = new Uint8Array(Buffer.concat(cases.map(({ bytes }) => bytes)));
  expect(decodeAtCuts(layout, stream, seed)).toStrictEqual({
    frames: cases.flatMap(({ frames }) => frames),
    error: undefined,
  });

  for (let round = 0; round < 6; round++) {
    const { frames, error } = decodeAtCuts(layout, mutate(dice, stream), seed + round);
    seen.add(error?.code ?? 'accepted');
    // Whatever was accepted is a value like any other: the encoder refuses it, or it reads back.
    for (const frame of frames) {
      const written = encodeOrRefuse(layout, frame);
      if (written) expect(viaOperator(layout, [written]).frames).toStrictEqual([frame]);
    }
  }
}

function encodeOrRefuse(layout, value) {
  try {
    return layout.encode(value);
  } catch (error) {
    if (error instanceof WireError) return undefined;
    throw error;
  }
}

it('random layouts read what they write, and give one outcome for damaged input however it is cut', () => {
  const seen = new Set();
  for (let seed = 1; seed <= LAYOUTS; seed++) {
    try {
      checkLayout(seed, seen);
    } catch (error) {
      error.message = `Seed ${seed}: ${error.message}`;
      throw error;
    }
  }
  expect([...seen].sort()).toEqual(['EBADMSG', 'EMSGSIZE', 'EPIPE', 'accepted']);
}, 600_000);
