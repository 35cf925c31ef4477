// Apart from plurals.ts only because it loads cbor-x, which `rxwire` must not need.

import type { OperatorFunction } from 'rxjs';
import { type CborOptions, cborValue } from '../../codecs/cbor/cbor-value.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';

/** Emits the values of back-to-back CBOR items. See {@link cborValue}. */
export function cborValues<T = unknown>(options?: CborOptions): OperatorFunction<Chunk, T> {
  return decode(cborValue(options));
}
