// The simulated buoy, and the bad line that it is on.

import { frame, type Message, sentence } from './protocol.js';

export interface Transmission {
  message: Message;
  /** What reaches the other end. */
  bytes: Uint8Array;
  damaged: boolean;
}

const DAMAGE_RATE = 0.1;

/** The same numbers in [0, 1) for the same seed, so that a run can be repeated. */
function randomNumbers(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48_271) % 0x7fff_ffff;
    return state / 0x7fff_ffff;
  };
}

function measure(sequence: number, random: () => number): Message {
  const near = (middle: number, spread: number): number => Math.fround(middle + spread * (random() - 0.5));
  if (sequence % 4 === 3) {
    const time = new Date(sequence * 250).toISOString().slice(11, 19).replaceAll(':', '');
    const [latitude, longitude] = [near(5430, 1).toFixed(2), `0${near(1016, 1).toFixed(2)}`];
    return { latitude, northSouth: 'north', longitude, eastWest: 'east', time };
  }
  if (sequence % 4 === 2) return { sequence, kind: 'waves', metres: near(2, 1), seconds: near(7, 2) };
  return {
    sequence,
    kind: 'weather',
    heaterOn: random() < 0.5,
    raining: random() < 0.3,
    lowBattery: random() < 0.1,
    beaufort: Math.floor(random() * 13),
    celsius: near(8, 4),
    hectopascals: near(1013, 20),
  };
}

/** Flips a bit, or drops up to three bytes. */
function damage(bytes: Uint8Array, random: () => number): Uint8Array {
  const below = (count: number): number => Math.floor(random() * count);
  const changed = [...bytes];
  const at = below(bytes.length);
  if (random() < 0.5) changed[at] ^= 1 << below(8);
  else changed.splice(at, 1 + below(3));
  return Uint8Array.from(changed);
}

/** What the buoy sends, without end. The listener joins in the middle of the first frame. */
export function* transmissions(seed = 20_240_607): Generator<Transmission, never> {
  const random = randomNumbers(seed);
  for (let count = 0; ; count++) {
    const message = measure(count % 0x1_0000, random);
    const whole = Buffer.from('kind' in message ? frame.encode(message) : sentence.encode(message));
    if (count === 0) yield { message, bytes: whole.subarray(5), damaged: true };
    else if (random() < DAMAGE_RATE) yield { message, bytes: damage(whole, random), damaged: true };
    else yield { message, bytes: whole, damaged: false };
  }
}
