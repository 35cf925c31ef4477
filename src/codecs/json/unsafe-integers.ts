// Integers that a double cannot hold. JSON.parse shows no source text on Node 20, so they are found in the text.

import { Mismatch } from './schema.js';

/** The first unsafe integer has sixteen digits. */
const SIXTEEN_DIGITS = /\d{16}/;
/** The time to make a bigint grows faster than its length. */
const MAX_DIGITS = 4096;
/** From here on a number is written with an exponent, so it is no integer in the text. */
const WRITTEN_WITH_EXPONENT = 1e21;

type Container = Record<string, unknown>;

/** The unsafe integers of a JSON text: numbers without a fraction or an exponent, outside strings. */
function* findUnsafe(text: string): Generator<{ at: number; digits: string }> {
  if (!SIXTEEN_DIGITS.test(text)) return;
  const tokens = /\\.|"|[-\d][-+.\deE]*/g;
  let inString = false;
  for (const { 0: token, index } of text.matchAll(tokens)) {
    if (token === '"') inString = !inString;
    else if (!inString && token.length >= 16 && /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token))) {
      yield { at: index, digits: token };
    }
  }
}

/** For `'error'`: a {@link Mismatch} if the text has an unsafe integer, and else its value. */
export function refuseUnsafe(value: unknown, text: string): unknown {
  const [first] = findUnsafe(text);
  if (!first) return value;
  const shown = first.digits.length > 40 ? `${first.digits.slice(0, 40)}…` : first.digits;
  return new Mismatch(`The integer ${shown} is too large for a number to hold exactly; set unsafeIntegers: 'bigint'`);
}

/**
 * For `'bigint'`: parses the text again with its unsafe integers in quotes. Wherever that gives a string and `value`
 * has a number, the string has the digits. So no string of the input can pass for one.
 */
export function restoreUnsafe(value: unknown, text: string): unknown {
  let quoted = '';
  let copied = 0;
  for (const { at, digits } of findUnsafe(text)) {
    if (digits.length > MAX_DIGITS) return new Mismatch(`An integer has more than ${MAX_DIGITS} digits`);
    quoted += `${text.slice(copied, at)}"${digits}"`;
    copied = at + digits.length;
  }
  if (copied === 0) return value;
  const root = { value };
  const pairs: [Container, Container][] = [[root, { value: JSON.parse(quoted + text.slice(copied)) }]];
  for (const [rounded, exact] of pairs) {
    for (const key of Object.keys(rounded)) {
      const member = rounded[key];
      if (typeof member === 'object' && member !== null) pairs.push([member as Container, exact[key] as Container]);
      else if (typeof member === 'number' && typeof exact[key] === 'string') rounded[key] = BigInt(exact[key]);
    }
  }
  return root.value;
}

/** Writes a bigint as its digits, and an unsafe number with an exponent, so that each reads back as what it is. */
export function stringifyExactly(value: unknown): string {
  for (;;) {
    // A replacer can give only JSON values, so these go out as marked strings and lose their quotes afterwards.
    const mark = Math.random().toString(36).slice(2);
    let marked = 0;
    const text = JSON.stringify(value, function (this: Container, key, member) {
      // The holder has the bigint itself, also where a program has given BigInt a toJSON.
      const digits = exactText(typeof this[key] === 'bigint' ? this[key] : member);
      if (digits === undefined) return member;
      marked++;
      return `${mark}:${digits}`;
    });
    if (marked === 0) return text;
    const exact = text.replace(new RegExp(`"${mark}:([-+.\\de]+)"`, 'g'), (_all, digits) => {
      marked--;
      return digits;
    });
    if (marked === 0) return exact;
  }
}

function exactText(value: unknown): string | undefined {
  if (typeof value === 'bigint') return String(value);
  const size = typeof value === 'number' ? Math.abs(value) : 0;
  return size > Number.MAX_SAFE_INTEGER && size < WRITTEN_WITH_EXPONENT ? (value as number).toExponential() : undefined;
}
