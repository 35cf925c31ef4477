import type { OperatorFunction } from 'rxjs';
import { type StorableOptions, storable } from '../../codecs/storable/storable.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';

/** Emits the value of each Perl Storable frame. See {@link storable}. */
export function storables<T = unknown>(options?: StorableOptions): OperatorFunction<Chunk, T> {
  return decode(storable(options));
}
