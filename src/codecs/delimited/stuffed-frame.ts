// The one implementation behind slipFrame() and cobsFrame(): a delimiter byte, which stuffing keeps out of the payload.

import { checkHook } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { type Codec, type Decoder, NEED_MORE, SKIP } from '../../core/codec.js';
import { discardable, isReplyDue } from '../../core/losses.js';
import { type FrameOptions, type Framing, frameTooLarge, payloadOf } from '../shared/framing.js';
import { Noise, type SkippedBytes, skippingNoise } from '../shared/noise.js';
import {
  DelimiterSearch,
  passTerminator,
  type TerminatedOptions,
  type Termination,
  terminationOf,
} from '../shared/terminators.js';

/** Options of `slipFrame` and `cobsFrame`. `maxBytes` counts the payload, without its stuffing. */
export interface StuffedFrameOptions extends FrameOptions, TerminatedOptions {
  /** With this, malformed frames are skipped instead of `EBADMSG`. It hears once of each run of them. */
  onSkip?(skipped: SkippedBytes): void;
}

export interface Stuffing {
  readonly delimiter: number;
  /** What is wrong with a frame that `unstuff` refuses. */
  readonly fault: string;
  /** The most bytes that a payload of `size` can take. */
  widest(size: number): number;
  /** The whole frame, with its delimiters. */
  stuff(payload: Uint8Array): Uint8Array;
  unstuff(stuffed: Uint8Array): Uint8Array | undefined;
}

export function stuffedFrame(stuffing: Stuffing, options: StuffedFrameOptions): Codec<Uint8Array, Chunk> & Framing {
  const termination = terminationOf(options);
  const onSkip = checkHook('onSkip', options.onSkip);
  return {
    maxBytes: stuffing.widest(termination.maxBytes),
    startsAnywhere: true,
    decoder: () => skippingNoise(frameDecoder(stuffing, termination, onSkip !== undefined), onSkip),
    encode: (value) => stuffing.stuff(payloadOf(value, termination.maxBytes)),
  };
}

function frameDecoder(stuffing: Stuffing, termination: Termination, skips: boolean): Decoder<Uint8Array | Noise> {
  const { maxBytes, tail, onOversized } = termination;
  const widest = stuffing.widest(maxBytes);
  const search = new DelimiterSearch([Uint8Array.of(stuffing.delimiter)]);
  return (input) => {
    const found = search.find(input);
    const size = found < 0 ? input.length : found;
    const total = found < 0 ? size : size + 1;
    if (found < 0 && size <= widest && (!input.ended || tail === 'error')) return NEED_MORE;
    search.cleared = 0;
    if (size === 0 || (found < 0 && size <= widest && tail === 'drop')) {
      input.consume(total);
      return SKIP;
    }
    const payload = size > widest ? undefined : stuffing.unstuff(input.view(0, size));
    if ((payload?.length ?? 0) > maxBytes || size > widest) {
      const error = frameTooLarge(input, maxBytes, maxBytes + 1);
      throw discardable(error, onOversized, passTerminator(search), tail !== 'error');
    }
    if (payload) {
      input.consume(total);
      return payload;
    }
    const explain = (): Error => input.error('EBADMSG', stuffing.fault, total);
    if (skips) return new Noise(total, explain);
    const error = explain();
    // It may be noise, one reply or two run together, so a connection with a request waiting is out of step.
    if (!isReplyDue(input)) input.consume(total);
    throw error;
  };
}
