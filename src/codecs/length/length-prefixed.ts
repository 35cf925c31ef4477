// The one implementation behind lengthFrame() and packstring().

import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Decoder, NEED_MORE } from '../../core/codec.js';
import { WireError } from '../../core/wire-error.js';
import {
  cannotEncode,
  checkEncodedSize,
  type OversizedOptions,
  takeBytes,
  trialInput,
  type ViewOptions,
} from '../shared/framing.js';
import { SizeLimit } from './size-limit.js';

/** How a length is written. */
export interface LengthField {
  /** In bytes; 0 for groups of seven bits, where a set top bit means that another group follows. */
  readonly width: number;
  readonly littleEndian: boolean;
  readonly signed: boolean;
}

/** The bytes of the field for `value`. */
function writeLength({ width, littleEndian, signed }: LengthField, value: number): number[] {
  const base = width > 0 ? 256 : 128;
  const digits: number[] = [];
  for (let rest = value; rest > 0 || digits.length < (width || 1); rest = Math.floor(rest / base)) {
    digits.push(rest % base);
  }
  if (width > 0 && (digits.length > width || (signed && digits[width - 1] >= 0x80))) {
    throw new WireError('EMSGSIZE', `The length ${value} does not fit a prefix of ${8 * width} bits; use a wider one`);
  }
  if (!littleEndian) digits.reverse();
  if (width === 0) for (let index = 0; index < digits.length - 1; index++) digits[index] |= 0x80;
  return digits;
}

export interface LengthLayout extends LengthField {
  readonly offset: number;
  readonly adjust: number;
  /** `undefined` strips the header, whatever its size. */
  readonly strip: number | undefined;
}

/** Enough for 64 bits. Without a bound, zero groups could pad a header for ever. */
const MAX_GROUPS = 10;

export function lengthPrefixed(
  layout: LengthLayout,
  options: ViewOptions & OversizedOptions,
): Codec<Uint8Array, Chunk> {
  const limit = new SizeLimit(options);
  const { maxBytes } = limit;
  const decode = makeDecoder(layout, limit, options.copy ?? false);
  const keepsLength = layout.strip === 0;
  return {
    maxBytes,
    decoder: () => decode,
    encode: (value) => (keepsLength ? checkWhole(decode, toBytes(value)) : prefix(layout, toBytes(value), maxBytes)),
  };
}

function makeDecoder(layout: LengthLayout, limit: SizeLimit, copy: boolean): Decoder<Uint8Array> {
  const { maxBytes, hopeless } = limit;
  const { width, littleEndian, signed, offset, adjust, strip } = layout;
  return (input) => {
    const { bytes, start, length } = input;
    let header = offset + width;
    let value = 0;
    if (width > 0) {
      if (length < header) return input.need(header);
      const step = littleEndian ? -1 : 1;
      let at = start + (littleEndian ? header - 1 : offset);
      if (signed && bytes[at] >= 0x80) throw input.error('EBADMSG', 'The length prefix is negative', header);
      for (let count = 0; count < width; count++, at += step) value = value * 256 + bytes[at];
    } else {
      // What has been read is a lower bound, so a length that is already too large needs no further group.
      for (let scale = 1, group = 0x80; group >= 0x80 && value + adjust <= hopeless; scale *= 128) {
        if (header - offset === MAX_GROUPS) {
          throw input.error('EBADMSG', `The length prefix runs past ${MAX_GROUPS} bytes`, header);
        }
        if (header >= length) return NEED_MORE;
        group = bytes[start + header++];
        value = littleEndian ? value + (group & 0x7f) * scale : value * 128 + (group & 0x7f);
      }
    }
    const size = value + adjust;
    if (size > maxBytes) throw limit.error(input, header, size);
    const total = header + size;
    const from = strip ?? header;
    if (size < 0 || from > total) {
      throw input.error('EBADMSG', `The length ${value} is too small for the frame's own header`, header);
    }
    return length < total ? input.need(total) : takeBytes(input, from, total, total, copy);
  };
}

function prefix(layout: LengthLayout, payload: Uint8Array, maxBytes: number): Uint8Array {
  checkEncodedSize(payload.length, maxBytes);
  if (payload.length < layout.adjust) {
    throw cannotEncode(`With adjust ${layout.adjust}, a frame cannot hold as few as ${payload.length} bytes`);
  }
  const field = writeLength(layout, payload.length - layout.adjust);
  if (layout.offset > 0 || (layout.strip ?? field.length) !== field.length) {
    throw cannotEncode('The header cannot be rebuilt from the value; use strip: 0 and write whole frames');
  }
  return concatBytes([new Uint8Array(field), payload]);
}

/** With nothing stripped, the value is the frame, and its own length field must be right. */
function checkWhole(decode: Decoder<Uint8Array>, frame: Uint8Array): Uint8Array {
  const input = trialInput(frame);
  if (decode(input) !== NEED_MORE && input.length === 0) return frame;
  throw cannotEncode('With strip: 0 the value is the whole frame, but its length field does not match its size');
}
