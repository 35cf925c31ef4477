// Invariant: it keeps no input, only one flag for each open bracket, so a value of any size passes in constant memory.

import { isJsonSpace } from './json-scanner.js';

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const LITERALS: Record<string, string> = { t: 'rue', f: 'alse', n: 'ull' };

/** For each part of a number, the part that each kind of character leads to. `1` stands for all digits but 0. */
const NUMBER_STEPS = {
  start: { '-': 'sign', 0: 'zero', 1: 'whole' },
  sign: { 0: 'zero', 1: 'whole' },
  zero: { '.': 'point', e: 'e' },
  whole: { 0: 'whole', 1: 'whole', '.': 'point', e: 'e' },
  point: { 0: 'fraction', 1: 'fraction' },
  fraction: { 0: 'fraction', 1: 'fraction', e: 'e' },
  e: { '+': 'exponentSign', '-': 'exponentSign', 0: 'exponent', 1: 'exponent' },
  exponentSign: { 0: 'exponent', 1: 'exponent' },
  exponent: { 0: 'exponent', 1: 'exponent' },
} as const;

type NumberPart = keyof typeof NUMBER_STEPS;
const FINAL_PARTS: readonly NumberPart[] = ['zero', 'whole', 'fraction', 'exponent'];

type Expecting =
  | 'value'
  | 'valueOrClose'
  | 'key'
  | 'keyOrClose'
  | 'colon'
  | 'commaOrClose'
  | 'string'
  | 'escape'
  | 'hexDigits'
  | 'literal'
  | 'number';

/** Passes over one JSON value and checks its syntax, which nobody will parse. It serves one value after another. */
export class JsonSkipper {
  /** Why the last call stopped. */
  stop: 'whole' | 'starved' | 'badByte' | 'tooDeep' = 'starved';
  readonly #maxDepth: number;
  /** For each open bracket, whether it is that of an object. */
  readonly #open: boolean[] = [];
  #expecting: Expecting = 'value';
  #inKey = false;
  #hexDigitsLeft = 0;
  #literalLeft = '';
  #numberPart: NumberPart = 'start';

  constructor(maxDepth: number) {
    this.#maxDepth = maxDepth;
  }

  /** Returns where in `bytes[from, to)` it stopped: behind the value, at a bad byte, or at `to`. */
  skip(bytes: Uint8Array, from: number, to: number): number {
    this.stop = 'starved';
    let at = from;
    while (at < to && this.stop === 'starved') {
      if (this.#expecting === 'string') {
        while (at < to - 1 && bytes[at] >= 0x20 && bytes[at] !== QUOTE && bytes[at] !== BACKSLASH) at++;
      }
      if (this.#take(bytes[at])) at++;
    }
    return at;
  }

  /** Returns whether the byte is used up. */
  #take(byte: number): boolean {
    const character = String.fromCharCode(byte);
    switch (this.#expecting) {
      case 'string':
        if (byte === BACKSLASH) return this.#expect('escape');
        if (byte === QUOTE) return this.#inKey ? this.#expect('colon') : this.#endValue();
        return byte >= 0x20 || this.#refuse();
      case 'escape':
        this.#hexDigitsLeft = 4;
        if (character === 'u') return this.#expect('hexDigits');
        return '"\\/bfnrt'.includes(character) ? this.#expect('string') : this.#refuse();
      case 'hexDigits':
        if (!/[\da-fA-F]/.test(character)) return this.#refuse();
        return --this.#hexDigitsLeft > 0 || this.#expect('string');
      case 'literal':
        if (character !== this.#literalLeft[0]) return this.#refuse();
        this.#literalLeft = this.#literalLeft.slice(1);
        return this.#literalLeft !== '' || this.#endValue();
      case 'number':
        return this.#takeInNumber(character);
      default:
        return isJsonSpace(byte) || this.#takeToken(character);
    }
  }

  #takeInNumber(character: string): boolean {
    const kind = character > '0' && character <= '9' ? '1' : character === 'E' ? 'e' : character;
    const next = (NUMBER_STEPS[this.#numberPart] as Record<string, NumberPart | undefined>)[kind];
    if (next) this.#numberPart = next;
    else if (FINAL_PARTS.includes(this.#numberPart)) this.#endValue();
    else this.#refuse();
    return next !== undefined;
  }

  #takeToken(character: string): boolean {
    const expecting = this.#expecting;
    const inObject = this.#open.at(-1);
    if (character === (inObject ? '}' : ']') && expecting.endsWith('OrClose')) {
      this.#open.pop();
      return this.#endValue();
    }
    if (expecting === 'colon') return character === ':' ? this.#expect('value') : this.#refuse();
    if (expecting === 'commaOrClose')
      return character === ',' ? this.#expect(inObject ? 'key' : 'value') : this.#refuse();
    this.#inKey = expecting === 'key' || expecting === 'keyOrClose';
    if (character === '"') return this.#expect('string');
    return this.#inKey ? this.#refuse() : this.#startValue(character);
  }

  #startValue(character: string): boolean {
    if (character === '{' || character === '[') {
      if (this.#open.length >= this.#maxDepth) return this.#refuse('tooDeep');
      this.#open.push(character === '{');
      return this.#expect(character === '{' ? 'keyOrClose' : 'valueOrClose');
    }
    this.#literalLeft = LITERALS[character] ?? '';
    if (this.#literalLeft !== '') return this.#expect('literal');
    this.#numberPart = 'start';
    this.#expecting = 'number';
    return this.#takeInNumber(character);
  }

  #endValue(): true {
    if (this.#open.length > 0) return this.#expect('commaOrClose');
    this.stop = 'whole';
    return this.#expect('value');
  }

  #expect(next: Expecting): true {
    this.#expecting = next;
    return true;
  }

  #refuse(why: 'badByte' | 'tooDeep' = 'badByte'): false {
    this.stop = why;
    return false;
  }
}
