import { badArgument } from '../../core/arguments.js';
import type { Codec } from '../../core/codec.js';
import { mapFrames } from '../compose/map-codec.js';
import { packstring } from '../length/packstring.js';
import { badContent, maxBytesOf } from '../shared/framing.js';
import { maxDepthOf, type NestingOptions } from '../shared/nested-values.js';
import { readImage } from './read-image.js';
import { writeImage } from './write-image.js';

/** Options of {@link storable}. `maxBytes` counts the image. */
export interface StorableOptions extends NestingOptions {
  /**
   * The Perl class of each blessed array or hash. Reading adds to it, and writing blesses the containers that it
   * holds. Without it, class names are dropped.
   */
  classes?: WeakMap<object, string>;
}

/**
 * Perl data as AnyEvent::Handle frames it: a BER length, then the image that Storable's `nfreeze` makes. Shared
 * references and cycles survive in both directions. The value to write is an array or a plain object.
 *
 * The format carries a number that is no 32-bit integer as text, so `1.5` reads back as `'1.5'`.
 *
 * ```text
 * [1]:  09  05 0b  02 00 00 00 01  08 81
 * ```
 */
export function storable<T = unknown>(options: StorableOptions = {}): Codec<T> {
  const { classes } = options;
  if (classes !== undefined && (typeof classes?.get !== 'function' || typeof classes.set !== 'function')) {
    throw badArgument('classes', 'a WeakMap', classes);
  }
  const maxBytes = maxBytesOf(options);
  const maxDepth = maxDepthOf(options);
  const framing = packstring('w', { maxBytes });
  return {
    maxBytes,
    decoder: () =>
      mapFrames(framing, (image, input, start) => {
        try {
          return readImage(image, maxDepth, classes) as T;
        } catch (error) {
          throw error instanceof SyntaxError ? badContent(input, start, error.message) : error;
        }
      }),
    encode: (value) => framing.encode(writeImage(value, { maxBytes, maxDepth, classes })),
  };
}
