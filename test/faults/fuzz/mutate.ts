import { bytes } from '../../support/bytes.js';

/** Huge lengths in each notation, marks, and names that must stay mere data. */
const TOKENS = [
  '\xff\xff\xff\xff',
  '\x7f\xff\xff\xff',
  '\x00\xff\xff\xff',
  '\xff\xff\xff\x07',
  '\x87\xff\xff\x7f',
  '\x9a\x00\xff\xff\xf0',
  '\x5a\x00\xff\xff\xf0',
  '\xbb\xff\xff\xff\xff\xff\xff\xff\xff',
  '16000000',
  '99999999999999999999',
  '\xef\xbb\xbf',
  '\xff\xfe',
  '\xed\xa0\x80',
  '\x00\xd8',
  '\x1b$B',
  '\r\n',
  '__proto__',
].map(bytes);

const splice = (data, at, removed, added) => Buffer.concat([data.subarray(0, at), added, data.subarray(at + removed)]);

// Most keep the length, because a length prefix would hide what the others do from the decoder behind it.
const MUTATIONS = [
  (dice, data, at) => splice(data, at, 1, Uint8Array.of(data[at] ^ (1 << dice.below(8)))),
  (dice, data, at) => splice(data, at, 1, Uint8Array.of(dice.below(256))),
  (dice, data, at) => splice(data, at, 1, Uint8Array.of(dice.below(40))),
  (dice, data, at) => splice(data, at, 1, Uint8Array.of(data[at] + dice.pick([-1, 1]))),
  (_dice, data, at, token) => splice(data, at, token.length, token),
  (_dice, data, at, _token, part) => splice(data, at, part.length, part),
  (_dice, data, at, token) => splice(data, at, 0, token),
  (dice, data, at) => splice(data, at, 1 + dice.below(4), bytes('')),
  (dice, data, at, _token, part) => splice(data, at, 0, Buffer.concat(Array(dice.chance(0.1) ? 700 : 2).fill(part))),
  (_dice, data, at) => data.subarray(0, at),
];

export function mutate(dice, data) {
  const from = dice.below(data.length);
  const part = data.subarray(from, from + 1 + dice.below(6));
  return dice.pick(MUTATIONS)(dice, data, dice.below(data.length), dice.pick(TOKENS), part);
}
