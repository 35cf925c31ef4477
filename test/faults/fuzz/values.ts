const CHARACTERS = [...'abc01 "\\;<>\r\né€語😀\uFEFF'];
const KEYS = ['a', 'é', '', '__proto__', 'constructor', 'prototype', 'toString', 'length', '1000', '4294967294'];

export const randomText = (dice) => dice.some(12, () => dice.pick(CHARACTERS)).join('');

export const randomBytes = (dice) => Uint8Array.from(dice.some(30, () => dice.below(256)));

/** A value that JSON, CBOR and Storable can all carry, with keys that a careless decoder would obey. */
export function randomValue(dice, depth = 4) {
  const inner = () => randomValue(dice, depth - 1);
  switch (dice.below(depth > 0 ? 6 : 2)) {
    case 0:
      return dice.pick([null, true, false, 0, -1, 200, 70_000, 2 ** 40, 1.5]);
    case 1:
      return randomText(dice);
    case 2:
    case 3:
      return dice.some(3, inner);
    default:
      return Object.fromEntries(dice.some(3, () => [dice.pick(KEYS), inner()]));
  }
}
