// Seeded numbers, bytes and text for samples.

import { encodeUtf8 } from '../../core/platform.js';

const ASCII = [...'abcxyzABC0189 _-./:"\\\t\r\n\0'];
const LATIN1 = [...ASCII, ...'éß\xff'];
const UNICODE = [...LATIN1, ...'€\uFEFF🙂'];

/** This attempt at a sample leads nowhere; another may. */
export class NoSample extends Error {}

export class Chance {
  /** Whether to favour extremes, which a layout is more likely to refuse. */
  bold = true;
  #state: number;

  constructor(seed: number) {
    this.#state = seed | 0;
  }

  /** From 0 to `count - 1`, for a `count` up to 2^32. */
  below(count: number): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * count);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Mostly short, and now and then long enough for a second byte of a varint. */
  length(most: number): number {
    return this.below(Math.min(most, this.oneIn(this.bold ? 12 : 3) ? 160 : 8) + 1);
  }

  /** An integer of `bits` bits. Small ones are as likely as large ones. */
  integer(bits: number, signed: boolean): bigint {
    const width = signed ? bits - 1 : bits;
    const random = (BigInt(this.below(2 ** 32)) << 32n) | BigInt(this.below(2 ** 32));
    const source = this.bold && this.oneIn(4) ? this.pick([0n, -1n, -1n]) : random;
    const magnitude = BigInt.asUintN(this.oneIn(2) ? width : this.below(width + 1), source);
    return signed && this.oneIn(2) ? ~magnitude : magnitude;
  }

  float(): number {
    return Number(this.integer(24, true)) * 2 ** (this.below(40) - 30);
  }

  bytes(size: number, avoid: number | undefined): Uint8Array {
    return Uint8Array.from({ length: size }, () => {
      const byte = this.below(256);
      return byte === avoid ? byte ^ 1 : byte;
    });
  }

  /** Text of exactly `size` bytes. */
  text(size: number, latin1: boolean, avoid: number | undefined): string {
    let text = '';
    for (let left = size; left > 0; ) {
      const character = this.pick(this.bold ? (latin1 ? LATIN1 : UNICODE) : ASCII);
      const codes = latin1 ? [character.charCodeAt(0)] : [...encodeUtf8(character)];
      if (codes.length > left || codes.includes(avoid as number)) continue;
      text += character;
      left -= codes.length;
    }
    return text;
  }
}
