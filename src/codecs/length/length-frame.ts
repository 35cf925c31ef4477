import { checkChoice, checkInteger } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { OversizedOptions, ViewOptions } from '../shared/framing.js';
import { lengthPrefixed } from './length-prefixed.js';

/** Options of {@link lengthFrame}. `maxBytes` counts the bytes after the length field. */
export interface LengthFrameOptions extends ViewOptions, OversizedOptions {
  /** The size of the length field: 1 to 8 bytes, or `'varint'` as in protobuf. Default 4. */
  width?: number | 'varint';
  /** The byte order of a field of fixed width. Default `'big'`. */
  endian?: 'big' | 'little';
  /** How many bytes come before the length field. Default 0. */
  offset?: number;
  /** Added to the field's value to give the number of bytes after it; negative if it counts the header. Default 0. */
  adjust?: number;
  /** How many bytes to drop from the front of the frame. Default `offset + width`. */
  strip?: number;
}

/**
 * Frames with a binary length field.
 *
 * ```text
 * +----------+---------------+----------------------+
 * |  offset  | length: width |   length + adjust    |
 * +----------+---------------+----------------------+
 * |<-------- strip --------->|<------ value ------->|
 * ```
 *
 * The encoder never invents header bytes: with an `offset`, use `strip: 0` and write whole frames, which it checks.
 */
export function lengthFrame(options: LengthFrameOptions = {}): Codec<Uint8Array, Chunk> {
  const { width = 4, endian = 'big', offset = 0, adjust = 0, strip } = options;
  checkChoice('width', width, [1, 2, 3, 4, 5, 6, 7, 8, 'varint']);
  checkChoice('endian', endian, ['big', 'little']);
  return lengthPrefixed(
    {
      width: width === 'varint' ? 0 : width,
      littleEndian: width === 'varint' || endian === 'little',
      signed: false,
      offset: checkInteger('offset', offset),
      adjust: checkInteger('adjust', adjust, Number.MIN_SAFE_INTEGER),
      strip: strip === undefined ? undefined : checkInteger('strip', strip),
    },
    options,
  );
}
