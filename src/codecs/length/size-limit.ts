// The limit of formats whose header tells the size of the frame.

import { checkHook } from '../../core/arguments.js';
import type { Input } from '../../core/codec.js';
import { discardable, type PassOver } from '../../core/losses.js';
import type { WireError } from '../../core/wire-error.js';
import { type FrameOptions, frameTooLarge, maxBytesOf, type OversizedOptions } from '../shared/framing.js';

export class SizeLimit {
  readonly maxBytes: number;
  /** A size over this is refused before the header is whole. To discard a frame takes its exact size. */
  readonly hopeless: number;
  readonly #onOversized: OversizedOptions['onOversized'];

  constructor(options: FrameOptions & OversizedOptions) {
    this.maxBytes = maxBytesOf(options);
    this.#onOversized = checkHook('onOversized', options.onOversized);
    this.hopeless = Math.min(this.#onOversized ? Infinity : this.maxBytes, Number.MAX_SAFE_INTEGER);
  }

  /** For a payload of `size` bytes behind a header, when that is over the limit. */
  error(input: Input, header: number, size: number, passOver = passBytes(header + size)): WireError {
    const error = frameTooLarge(input, this.maxBytes, header);
    return size > this.hopeless ? error : discardable(error, this.#onOversized, passOver);
  }
}

export function passBytes(total: number): PassOver {
  let left = total;
  return (input) => {
    const count = Math.min(left, input.length);
    input.start += count;
    left -= count;
    return left === 0;
  };
}
