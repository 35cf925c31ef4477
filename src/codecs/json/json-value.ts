import { type Codec, type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { markLoss } from '../../core/losses.js';
import { decodeUtf8 } from '../../core/platform.js';
import { badContent, type Framing, frameTooLarge } from '../shared/framing.js';
import { whyBadByte, whyNotJson } from './json-faults.js';
import { isJsonSpace, JsonScanner } from './json-scanner.js';
import {
  type JsonOptions,
  type JsonSettings,
  jsonSettings,
  tooDeepMessage,
  type WithSchema,
  writeJson,
} from './json-text.js';
import { Mismatch } from './schema.js';

/**
 * JSON texts back to back, scalars too, with any white space between and after them. A number is whole only when
 * something follows it, so the encoder writes a newline after one.
 *
 * ```text
 * {"id":1}[2] "three" 4
 * ```
 */
export function jsonValue<T, Written>(options: WithSchema<JsonOptions<Written>, Written, T>): Codec<T, Written>;
export function jsonValue<T = unknown>(options?: JsonOptions<T>): Codec<T>;
export function jsonValue<T>(options: JsonOptions<T> = {}): Codec<T> & Framing {
  const settings = jsonSettings(options);
  return {
    maxBytes: settings.maxBytes,
    startsAnywhere: true,
    decoder() {
      const readValue = valueReader(settings, true);
      return (input) => {
        if (input.length === 0) return NEED_MORE;
        const filler = fillerLength(input);
        if (filler < 0) return NEED_MORE;
        if (filler === 0) return readValue(input);
        input.consume(filler);
        return SKIP;
      };
    },
    encode(value) {
      const text = writeJson(value, settings);
      return /^[-\d]/.test(text) ? `${text}\n` : text;
    },
  };
}

/** Reads the text at position 0. Unless it `standsAlone`, a number that the input ends in may have been cut short. */
export function valueReader<T>(
  settings: JsonSettings<T>,
  standsAlone: boolean,
): (input: Input) => T | typeof NEED_MORE {
  const { maxBytes, maxDepth } = settings;
  const scanner = new JsonScanner(maxDepth, standsAlone);
  return (input) => {
    const length = scanner.scan(input, Math.min(input.length, maxBytes + 1));
    if ((length < 0 ? input.length : length) > maxBytes) throw frameTooLarge(input, maxBytes, maxBytes + 1);
    if (length < 0) return NEED_MORE;
    if (scanner.stop === 'whole') return parseValue(input, length, settings);
    if (scanner.stop === 'tooDeep') throw input.error('EBADMSG', tooDeepMessage(maxDepth), length);
    throw badByteError(input, length, settings);
  };
}

/** The length of the white space or byte-order mark at position 0; -1 if it may be the start of a mark. */
function fillerLength(input: Input): number {
  let length = 0;
  while (length < input.length && isJsonSpace(input.at(length))) length++;
  return length > 0 ? length : markLength(input);
}

/** The length of the byte-order mark at position 0; -1 if it may be the start of one. */
export function markLength(input: Input): number {
  if (input.at(0) !== 0xef) return 0;
  if (input.length < 3) return -1;
  return input.at(1) === 0xbb && input.at(2) === 0xbf ? 3 : 0;
}

function parseValue<T>(input: Input, length: number, { parse, check, checks }: JsonSettings<T>): T {
  const { start } = input;
  let text: string;
  let parsed: T;
  try {
    text = input.text(0, length);
  } catch {
    throw input.error('EBADMSG', whyNotJson(undefined), length);
  }
  try {
    parsed = parse(text);
  } catch (error) {
    // Where malformed JSON ends is unknown, so it stays unread. A value that `parse` merely dislikes was whole.
    if (error instanceof SyntaxError) throw input.error('EBADMSG', whyNotJson(error), length, error);
    input.consume(length);
    throw error;
  }
  input.consume(length);
  if (!checks) return parsed;
  const value = check(parsed, text);
  if (value instanceof Mismatch) throw markLoss(badContent(input, start, value.message, value.cause));
  return value;
}

/** For a text that breaks off at its last byte. `parse` may say why in its own way, but cannot make a value of it. */
function badByteError<T>(input: Input, length: number, { parse }: JsonSettings<T>): unknown {
  const byte = input.at(length - 1);
  const text = decodeUtf8(input.bytes, input.start, input.start + length);
  let cause: unknown;
  try {
    if (text !== undefined) parse(text);
  } catch (error) {
    if (!(error instanceof SyntaxError)) return error;
    cause = error;
  }
  return input.error('EBADMSG', whyBadByte(byte, input.offset + length - 1), length, cause);
}
