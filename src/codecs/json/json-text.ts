// What all JSON formats do with the text of one value.

import { checkChoice, checkFunction, checkLimit, describe } from '../../core/arguments.js';
import { checkWellFormed, toBytes } from '../../core/bytes.js';
import { type Input, SKIP } from '../../core/codec.js';
import { isReplyDue, markLoss } from '../../core/losses.js';
import type { WireError } from '../../core/wire-error.js';
import { cannotEncode, checkTextSize, type FrameOptions, maxBytesOf, trialInput } from '../shared/framing.js';
import { typeName } from '../shared/nested-values.js';
import { JsonScanner } from './json-scanner.js';
import { checkerOf, Mismatch, type StandardSchema } from './schema.js';
import { refuseUnsafe, restoreUnsafe, stringifyExactly } from './unsafe-integers.js';

/** Options of the JSON codecs. */
export interface JsonOptions<T> extends FrameOptions {
  /** Replaces `JSON.parse`, to revive or validate. A `SyntaxError` becomes `EBADMSG`; other errors pass unchanged. */
  parse?(text: string): T;
  /** Replaces `JSON.stringify`. */
  stringify?(value: T): string;
  /** How deeply arrays and objects may nest; deeper is `EBADMSG`. Default 512. */
  maxDepth?: number;
  /**
   * A synchronous Standard Schema, as of zod, valibot or arktype. It checks each value that is read or written, and
   * gives the type. A mismatch is `EBADMSG`, with the schema's issues as its `cause`.
   */
  schema?: StandardSchema<unknown, T>;
  /** What an integer past 2^53 gives: `'round'` (the default), `'bigint'`, which is written too, or `'error'`. */
  unsafeIntegers?: 'round' | 'bigint' | 'error';
}

/** Options with a schema that takes `Written` and gives `T`. `parse` then comes before the schema. */
export type WithSchema<Options, Written, T> = Omit<Options, 'schema' | 'parse'> & {
  /** See {@link JsonOptions.schema}. */
  schema: StandardSchema<Written, T>;
  /** See {@link JsonOptions.parse}. */
  parse?(text: string): unknown;
};

export const DEFAULT_MAX_DEPTH = 512;

type Check<T> = (value: T, text: string) => T | Mismatch;

export interface JsonSettings<T> {
  readonly maxBytes: number;
  readonly maxDepth: number;
  readonly parse: (text: string) => T;
  readonly stringify: (value: T) => string;
  /** Applies `unsafeIntegers` and `schema` to what `parse` made of a text. */
  readonly check: Check<T>;
  /** Whether `check` does anything. */
  readonly checks: boolean;
}

export function jsonSettings<T>(options: JsonOptions<T>): JsonSettings<T> {
  const { parse = JSON.parse, maxDepth = DEFAULT_MAX_DEPTH, unsafeIntegers = 'round', schema } = options;
  const { stringify = unsafeIntegers === 'bigint' ? stringifyWithBigints : stringifyPlainly } = options;
  return {
    maxBytes: maxBytesOf(options),
    maxDepth: checkLimit('maxDepth', maxDepth),
    parse: checkFunction('parse', parse),
    stringify: checkFunction('stringify', stringify),
    check: checkOf(options) as Check<T>,
    checks: schema !== undefined || unsafeIntegers !== 'round',
  };
}

function checkOf({ parse, schema, unsafeIntegers = 'round' }: JsonOptions<unknown>): Check<unknown> {
  checkChoice('unsafeIntegers', unsafeIntegers, ['round', 'bigint', 'error']);
  if (unsafeIntegers === 'bigint' && parse !== undefined) {
    throw new TypeError(
      "unsafeIntegers: 'bigint' cannot change what your own parse gives; use a schema to convert values",
    );
  }
  const checkIntegers = { round: (value: unknown) => value, bigint: restoreUnsafe, error: refuseUnsafe }[
    unsafeIntegers
  ];
  if (schema === undefined) return checkIntegers;
  const checkSchema = checkerOf(schema);
  return (value, text) => {
    const exact = checkIntegers(value, text);
    return exact instanceof Mismatch ? exact : checkSchema(exact);
  };
}

/** For a whole frame that has been consumed: skips it if `onInvalid` hears of it and no request waits for it. */
export function refuseFrame(input: Input, error: WireError, onInvalid?: (error: WireError) => void): typeof SKIP {
  // Asked first, because `onInvalid` may send a request.
  const replyDue = isReplyDue(input);
  onInvalid?.(error);
  if (!onInvalid || replyDue) throw markLoss(error);
  return SKIP;
}

export function tooDeepMessage(maxDepth: number): string {
  return `The JSON nests more than ${maxDepth} levels deep; raise maxDepth to allow it`;
}

export function isTooDeep(text: string, maxDepth: number): boolean {
  if (text.length <= maxDepth || countUpTo(text, '[', maxDepth) + countUpTo(text, '{', maxDepth) <= maxDepth)
    return false;
  const input = trialInput(toBytes(text.trimStart()));
  const scanner = new JsonScanner(maxDepth);
  scanner.scan(input, input.length);
  return scanner.stop === 'tooDeep';
}

function countUpTo(text: string, character: string, most: number): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0 && count <= most; at = text.indexOf(character, at + 1)) count++;
  return count;
}

export function writeJson<T>(value: T, settings: JsonSettings<T>): string {
  const { stringify, maxBytes, maxDepth, parse, check, checks } = settings;
  const text = stringify(value);
  if (typeof text !== 'string' || text === '') throw cannotEncode(`JSON cannot carry ${describe(value)}`);
  checkTextSize(checkWellFormed(text), maxBytes);
  if (isTooDeep(text, maxDepth)) throw cannotEncode(tooDeepMessage(maxDepth));
  // The reader will judge the text, in which a Date is a string, and not the value.
  const readBack = checks && check(parse(text), text);
  if (readBack instanceof Mismatch) throw cannotEncode(readBack.message, readBack.cause);
  return text;
}

function stringifyPlainly(value: unknown): string {
  return stringifyStrictly(value, JSON.stringify);
}

function stringifyWithBigints(value: unknown): string {
  return stringifyStrictly(value, stringifyExactly);
}

function stringifyStrictly(value: unknown, stringify: (value: unknown) => string): string {
  let text: string;
  try {
    text = stringify(value);
  } catch (error) {
    // A cycle, a bigint or bottomless nesting. Anything else comes from the value's own toJSON or getter.
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw cannotEncode(`JSON cannot carry the value: ${error.message}`, error);
  }
  // A replacer is slow, and what it looks for leaves one of these traces.
  if (/null|\{\}|\{"0":/.test(text)) JSON.stringify(value, refuseLoss);
  return text;
}

function refuseLoss(key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw cannotEncode(`JSON cannot carry ${value}`);
  const kind = typeof value === 'object' ? typeName(value) : 'Object';
  if (
    kind !== 'Object' &&
    kind !== 'Array' &&
    (ArrayBuffer.isView(value) || JSON.stringify(value, withoutBigints) === '{}')
  ) {
    throw cannotEncode(`JSON cannot carry the content of this ${kind}`);
  }
  return withoutBigints(key, value);
}

/** Where a bigint cannot be written, that has been said before the search for losses. */
function withoutBigints(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? 0 : value;
}
