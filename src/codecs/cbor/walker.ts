// Invariant: a step either takes a head (with the body of a string) whole, or changes nothing that the next try needs.

import type { Input } from '../../core/codec.js';
import { frameTooLarge } from '../shared/framing.js';
import { nestsTooDeeply } from '../shared/nested-values.js';
import { ARRAY, BREAK, BYTES, EIGHT_BYTES, INDEFINITE, MAP, ONE_BYTE, TAG, TEXT } from './heads.js';

/** An array, a map or a string in pieces that has not ended. */
interface Open {
  readonly major: number;
  /** In items, two for each entry of a map. `Infinity` until a break. */
  readonly size: number;
  seen: number;
}

/** Steps through the heads of one item as its bytes arrive, and checks that it is well formed and within limits. */
export class CborWalker {
  /** The item is whole, and ends at {@link end}. */
  done = false;
  /** The first byte of the last head. */
  initial = 0;
  major = 0;
  /** `Infinity` for an indefinite length. Rounded above 2^53. */
  argument = 0;
  /** Where the last head starts, where it ends, and where the body of its string ends. */
  start = 0;
  body = 0;
  end = 0;
  /** Whether the last head is, or is a tag on, the key of a map. */
  isKey = false;
  readonly #maxBytes: number;
  readonly #maxDepth: number;
  readonly #open: Open[] = [];
  #afterTag = false;

  constructor(maxBytes: number, maxDepth: number) {
    this.#maxBytes = maxBytes;
    this.#maxDepth = maxDepth;
  }

  /** Takes the next head, or returns false if more bytes must come first. */
  step(input: Input): boolean {
    const start = this.end;
    if (start >= this.#maxBytes) throw frameTooLarge(input, this.#maxBytes, start);
    if (start >= input.length) return false;
    const initial = input.at(start);
    const major = initial >> 5;
    const information = initial & 31;
    const parent = this.#open.at(-1);
    const fault = initial === BREAK ? this.#breakFault(parent) : headFault(major, information, parent);
    if (fault) throw input.error('EBADMSG', `Malformed CBOR: ${fault}`, start + 1);

    const width = information < ONE_BYTE || information === INDEFINITE ? 0 : 1 << (information - ONE_BYTE);
    const body = start + 1 + width;
    if (body > input.length) return false;
    let argument = information === INDEFINITE ? Infinity : width > 0 ? 0 : information;
    for (let at = start + 1; at < body; at++) argument = argument * 256 + input.at(at);

    // Each item of a container takes a byte at least, so a count can prove the frame too large as a length does.
    const size = major < BYTES || major > MAP ? 0 : major === MAP ? 2 * argument : argument;
    if (body + (size === Infinity ? 0 : size) > this.#maxBytes) throw frameTooLarge(input, this.#maxBytes, body);
    const nests = major === ARRAY || major === MAP;
    if (nests && this.#open.length >= this.#maxDepth)
      throw input.error('EBADMSG', nestsTooDeeply(this.#maxDepth), body);
    const end = nests || size === Infinity ? body : body + size;
    if (end > input.length) return false;

    this.initial = initial;
    this.major = major;
    this.argument = argument;
    this.start = start;
    this.body = body;
    this.end = end;
    this.isKey = parent?.major === MAP && parent.seen % 2 === 0 && initial !== BREAK;
    this.#afterTag = major === TAG;
    if (initial === BREAK) this.#open.pop();
    if (size === Infinity || (nests && size > 0)) this.#open.push({ major, size, seen: 0 });
    else if (major !== TAG) this.#endItem();
    return true;
  }

  #breakFault(parent: Open | undefined): string | undefined {
    if (parent?.size !== Infinity) return 'a break outside any item of indefinite length';
    if (this.#afterTag || (parent.major === MAP && parent.seen % 2 === 1)) return 'a break in the place of a value';
    return undefined;
  }

  /** The last item of a container ends that container too. */
  #endItem(): void {
    for (let parent = this.#open.at(-1); parent; parent = this.#open.at(-1)) {
      if (++parent.seen < parent.size) return;
      this.#open.pop();
    }
    this.done = true;
  }
}

function headFault(major: number, information: number, parent: Open | undefined): string | undefined {
  if (information > EIGHT_BYTES && information < INDEFINITE)
    return `the reserved additional information ${information}`;
  const indefinite = information === INDEFINITE;
  if (indefinite && (major < BYTES || major === TAG)) return 'a number or tag of indefinite length';
  if (parent && parent.major <= TEXT && (major !== parent.major || indefinite)) {
    return 'a piece of a string that is no definite string of the same type';
  }
  return undefined;
}
