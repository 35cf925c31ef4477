// Invariant: only an element is ever buffered. All around it is consumed as it comes, and what has been seen of the
// document is in `#place` and `#depth`.

import { badArgument } from '../../core/arguments.js';
import { type Decoder, type Input, NEED_MORE, SKIP } from '../../core/codec.js';
import { decodeUtf8Leniently } from '../../core/platform.js';
import type { WireError } from '../../core/wire-error.js';
import { whyBadByte } from './json-faults.js';
import { isJsonSpace } from './json-scanner.js';
import { JsonSkipper } from './json-skipper.js';
import { DEFAULT_MAX_DEPTH, type JsonSettings, tooDeepMessage } from './json-text.js';
import { markLength, valueReader } from './json-value.js';

/** What comes next. The places from `firstKey` on are in an object on the path. */
type Place =
  | 'start'
  | 'target'
  | 'firstElement'
  | 'element'
  | 'afterElement'
  | 'firstKey'
  | 'key'
  | 'inKey'
  | 'colon'
  | 'inOtherValue'
  | 'afterMember'
  | 'end';

const COMMA = 0x2c;
const CLOSE_ARRAY = 0x5d;
/** `\uXXXX` */
const WIDEST_CHARACTER = 6;
const KEYS_SHOWN = 8;
const KEY_BYTES_SHOWN = 40;
const KINDS: Record<string, string> = { '{': 'an object', '[': 'an array', '"': 'a string', n: 'null' };

export function checkPath(path: readonly string[]): readonly string[] {
  if (Array.isArray(path) && path.every((key) => typeof key === 'string')) return [...path];
  throw badArgument('path', "an array of keys, such as ['data', 'items']", path);
}

/** One JSON document, read for the elements of the array that `path` leads to. */
export class ArrayDocument<T> {
  readonly #path: readonly string[];
  readonly #settings: JsonSettings<T>;
  readonly #skipper: JsonSkipper;
  readonly #longestKey: number;
  #place: Place = 'start';
  /** How many objects of the path are open. */
  #depth = 0;
  #found = false;
  /** The first bytes of the key that is being read, with its quotes. */
  #key: number[] = [];
  #keyIsOnPath = false;
  /** The first keys of the innermost object, for the error if the path's is not among them. */
  #otherKeys: string[] = [];

  constructor(path: readonly string[], settings: JsonSettings<T>) {
    this.#path = path;
    this.#settings = settings;
    this.#skipper = new JsonSkipper(Math.max(settings.maxDepth, DEFAULT_MAX_DEPTH));
    this.#longestKey = Math.max(KEY_BYTES_SHOWN, ...path.map((key) => WIDEST_CHARACTER * key.length + 2));
  }

  get closed(): boolean {
    return this.#place === 'end';
  }

  decoder(): Decoder<T> {
    const readValue = valueReader(this.#settings, false);
    return (input) => {
      const { bytes, start, end } = input;
      if (start === end) return NEED_MORE;
      if (this.#place === 'afterElement' && bytes[start] === COMMA) this.#step(input, 'element');
      if (this.#place !== 'element' || isJsonSpace(input.at(0))) this.#readAround(input);
      const value = this.#place === 'element' && input.start < end ? readValue(input) : NEED_MORE;
      if (value === NEED_MORE) return input.start > start ? SKIP : NEED_MORE;
      this.#place = 'afterElement';
      return value;
    };
  }

  /** Consumes up to the next element. */
  #readAround(input: Input): void {
    if (this.#place === 'start') {
      const mark = markLength(input);
      if (mark < 0) return;
      input.consume(mark);
      this.#place = 'target';
    }
    while (input.length > 0) {
      const byte = input.at(0);
      if (this.#place === 'inKey' || this.#place === 'inOtherValue') this.#skipValue(input);
      else if (isJsonSpace(byte)) input.start++;
      else if (this.#place === 'element') break;
      else this.#readToken(input, byte);
    }
  }

  #readToken(input: Input, byte: number): void {
    const place = this.#place;
    if (place === 'afterElement' && byte === COMMA) this.#step(input, 'element');
    else if ((place === 'afterElement' || place === 'firstElement') && byte === CLOSE_ARRAY) this.#leave(input);
    else if (place === 'firstElement') this.#place = 'element';
    else if (place === 'target') this.#enter(input, String.fromCharCode(byte));
    else if (place === 'end') throw input.error('EBADMSG', 'More input follows the JSON document', 1);
    else this.#readInObject(input, String.fromCharCode(byte));
  }

  #readInObject(input: Input, token: string): void {
    const place = this.#place;
    if (token === '"' && (place === 'firstKey' || place === 'key')) {
      this.#key = [];
      this.#place = 'inKey';
    } else if (token === ':' && place === 'colon') {
      if (this.#keyIsOnPath && this.#found) {
        throw input.error('EBADMSG', `The JSON has ${this.#describe(this.#depth)} twice`, 0);
      }
      this.#step(input, this.#keyIsOnPath ? 'target' : 'inOtherValue');
    } else if (token === ',' && place === 'afterMember') {
      this.#step(input, 'key');
    } else if (token === '}' && (place === 'firstKey' || place === 'afterMember')) {
      if (!this.#found) throw this.#missingError(input);
      this.#depth--;
      this.#leave(input);
    } else {
      throw badByteError(input);
    }
  }

  #step(input: Input, next: Place): void {
    input.start++;
    this.#place = next;
  }

  #enter(input: Input, token: string): void {
    const wantsArray = this.#depth === this.#path.length;
    if (token !== (wantsArray ? '[' : '{')) throw this.#wrongKindError(input, token, wantsArray);
    this.#found = wantsArray;
    if (!wantsArray) this.#depth++;
    this.#otherKeys = [];
    this.#step(input, wantsArray ? 'firstElement' : 'firstKey');
  }

  #leave(input: Input): void {
    this.#step(input, this.#depth > 0 ? 'afterMember' : 'end');
  }

  #skipValue(input: Input): void {
    const { bytes, start, end } = input;
    const inKey = this.#place === 'inKey';
    input.start = this.#skipper.skip(bytes, start, end);
    for (let at = start; inKey && at < input.start && this.#key.length <= this.#longestKey; at++)
      this.#key.push(bytes[at]);
    const { stop } = this.#skipper;
    if (stop === 'badByte') throw badByteError(input);
    if (stop === 'tooDeep') {
      throw input.error('EBADMSG', tooDeepMessage(Math.max(this.#settings.maxDepth, DEFAULT_MAX_DEPTH)), 1);
    }
    if (stop === 'starved') return;
    if (inKey) this.#endKey();
    this.#place = inKey ? 'colon' : 'afterMember';
  }

  #endKey(): void {
    const whole = this.#key.length <= this.#longestKey;
    const key = whole ? (JSON.parse(decodeUtf8Leniently(Uint8Array.from(this.#key))) as string) : undefined;
    this.#keyIsOnPath = key === this.#path[this.#depth - 1];
    if (this.#otherKeys.length < KEYS_SHOWN)
      this.#otherKeys.push(key === undefined ? 'a long one' : JSON.stringify(key));
  }

  #describe(depth: number): string {
    return depth === 0 ? 'the start' : JSON.stringify(this.#path.slice(0, depth));
  }

  #missingError(input: Input): WireError {
    const keys = this.#otherKeys;
    const instead =
      keys.length > 0 ? `; the keys there${keys.length < KEYS_SHOWN ? ' are' : ' include'} ${keys.join(', ')}` : '';
    return input.error('EBADMSG', `The JSON has nothing at ${this.#describe(this.#depth)}${instead}`, 0);
  }

  #wrongKindError(input: Input, token: string, wantsArray: boolean): WireError {
    const kind = KINDS[token] ?? (/[-\d]/.test(token) ? 'a number' : /[tf]/.test(token) ? 'a boolean' : undefined);
    if (!kind) return badByteError(input);
    const expected = `Expected ${wantsArray ? 'an array' : 'an object'} at ${this.#describe(this.#depth)}`;
    const cure =
      token === '{' ? '; give the path to its array, or read records one after another with jsonValues()' : '';
    return input.error('EBADMSG', `${expected}, but what is there starts as ${kind} does${cure}`, 1);
  }
}

function badByteError(input: Input): WireError {
  return input.error('EBADMSG', whyBadByte(input.at(0), input.offset), 1);
}
