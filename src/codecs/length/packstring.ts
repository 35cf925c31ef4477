import { badArgument } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import type { Codec } from '../../core/codec.js';
import type { OversizedOptions, ViewOptions } from '../shared/framing.js';
import type { LengthField } from './length-prefixed.js';
import { lengthPrefixed } from './length-prefixed.js';

// The modifiers that Perl allows on each letter.
const FORMAT = /^(?:[cCw]|[nNvV]!?|[qQjJ][<>]?|[sSlLiI](?:!?[<>]?|[<>]!))$/;
const WIDTHS: Record<string, number> = { w: 0, c: 1, C: 1, s: 2, S: 2, n: 2, v: 2, q: 8, Q: 8, j: 8, J: 8 };

/**
 * Frames whose length is one integer in the notation of Perl's `pack`: a letter of `cCsSlLqQiInNvVjJw`, with `!`, `<`
 * or `>`. Native sizes and order are those of a 64-bit little-endian Perl.
 *
 * ```text
 * packstring('n'):  00 05 h e l l o
 * ```
 */
export function packstring(format: string, options: ViewOptions & OversizedOptions = {}): Codec<Uint8Array, Chunk> {
  const { width, littleEndian, signed } = parseFormat(format);
  return lengthPrefixed({ width, littleEndian, signed, offset: 0, adjust: 0, strip: undefined }, options);
}

function parseFormat(format: string): LengthField {
  if (typeof format !== 'string' || !FORMAT.test(format)) {
    const expected = `one integer of Perl's pack, such as "N", "w" or "S>"`;
    throw badArgument('format', expected, format, typeof format === 'string');
  }
  const letter = format[0];
  const bang = format.includes('!');
  return {
    width: bang && 'lL'.includes(letter) ? 8 : (WIDTHS[letter] ?? 4),
    littleEndian: !'nNw'.includes(letter) && !format.includes('>'),
    signed: 'cslqij'.includes(letter) || (bang && 'nNvV'.includes(letter)),
  };
}
