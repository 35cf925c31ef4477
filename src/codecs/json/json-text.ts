// What both JSON formats do with the text of one value.

import { checkFunction, checkLimit, describe } from '../../core/arguments.js';
import { checkWellFormed, toBytes } from '../../core/bytes.js';
import { cannotEncode, checkTextSize, type FrameOptions, maxBytesOf, trialInput } from '../shared/framing.js';
import { typeName } from '../shared/nested-values.js';
import { JsonScanner } from './json-scanner.js';

/** Options of the JSON codecs. */
export interface JsonOptions<T> extends FrameOptions {
  /** Replaces `JSON.parse`, to revive or validate. A `SyntaxError` becomes `EBADMSG`; other errors pass unchanged. */
  parse?(text: string): T;
  /** Replaces `JSON.stringify`. */
  stringify?(value: T): string;
  /** How deeply arrays and objects may nest; deeper is `EBADMSG`. Default 512. */
  maxDepth?: number;
}

export interface JsonSettings<T> {
  readonly maxBytes: number;
  readonly maxDepth: number;
  readonly parse: (text: string) => T;
  readonly stringify: (value: T) => string;
}

export function jsonSettings<T>(options: JsonOptions<T>): JsonSettings<T> {
  const { parse = JSON.parse, stringify = stringifyStrictly, maxDepth = 512 } = options;
  return {
    maxBytes: maxBytesOf(options),
    maxDepth: checkLimit('maxDepth', maxDepth),
    parse: checkFunction('parse', parse),
    stringify: checkFunction('stringify', stringify),
  };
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

export function writeJson<T>(value: T, { stringify, maxBytes, maxDepth }: JsonSettings<T>): string {
  const text = stringify(value);
  if (typeof text !== 'string' || text === '') throw cannotEncode(`JSON cannot carry ${describe(value)}`);
  checkTextSize(checkWellFormed(text), maxBytes);
  if (isTooDeep(text, maxDepth)) throw cannotEncode(tooDeepMessage(maxDepth));
  return text;
}

function stringifyStrictly(value: unknown): string {
  let text: string;
  try {
    text = JSON.stringify(value);
  } catch (error) {
    // A cycle, a bigint or bottomless nesting. Anything else comes from the value's own toJSON or getter.
    if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
    throw cannotEncode(`JSON cannot carry the value: ${error.message}`, error);
  }
  // A replacer is slow, and what it looks for leaves one of these traces.
  if (/null|\{\}|\{"0":/.test(text)) JSON.stringify(value, refuseLoss);
  return text;
}

function refuseLoss(_key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) throw cannotEncode(`JSON cannot carry ${value}`);
  const kind = typeof value === 'object' ? typeName(value) : 'Object';
  if (kind !== 'Object' && kind !== 'Array' && (ArrayBuffer.isView(value) || JSON.stringify(value) === '{}')) {
    throw cannotEncode(`JSON cannot carry the content of this ${kind}`);
  }
  return value;
}
