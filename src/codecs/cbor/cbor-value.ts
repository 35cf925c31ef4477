import { type Codec, type Input, NEED_MORE } from '../../core/codec.js';
import { badContent, maxBytesOf } from '../shared/framing.js';
import { maxDepthOf, type NestingOptions } from '../shared/nested-values.js';
import { readItem } from './read-item.js';
import { CborWalker } from './walker.js';
import { writeItem } from './write-item.js';

/** Options of {@link cborValue}. `maxBytes` counts the whole item. */
export interface CborOptions extends NestingOptions {
  /** How deeply arrays and maps may nest, read or written; deeper is `EBADMSG`. Default 512, and 1,024 at most. */
  maxDepth?: number;
}

/** cbor-x recurses, and whether an item can be read must not depend on how much stack is left. */
const DEEPEST = 1024;

/**
 * CBOR items (RFC 8949) back to back, decoded by the optional peer `cbor-x`. Of the tags it reads dates, bignums and
 * the self-description mark; any other is `EBADMSG`. A value shares no memory with the input.
 *
 * ```text
 * { a: [1, 2] }:  a1  61 61  82 01 02
 * ```
 */
export function cborValue<T = unknown>(options: CborOptions = {}): Codec<T> {
  const maxBytes = maxBytesOf(options);
  const maxDepth = maxDepthOf(options);
  if (maxDepth > DEEPEST) throw new RangeError(`maxDepth must be at most ${DEEPEST} for CBOR, not ${maxDepth}`);
  return {
    maxBytes,
    decoder() {
      let walker: CborWalker | undefined;
      return (input) => {
        if (input.length === 0) return NEED_MORE;
        walker ??= new CborWalker(maxBytes, maxDepth);
        while (!walker.done) if (!walker.step(input)) return NEED_MORE;
        const size = walker.end;
        walker = undefined;
        return takeItem(input, size) as T;
      };
    },
    encode: (value) => writeItem(value, maxBytes, maxDepth),
  };
}

function takeItem(input: Input, size: number): unknown {
  const start = input.start;
  try {
    const value = readItem(input);
    input.consume(size);
    return value;
  } catch (error) {
    input.consume(size);
    if (error instanceof SyntaxError) throw badContent(input, start, error.message);
    throw badContent(input, start, `The CBOR item cannot be decoded: ${String(error)}`, error);
  }
}
