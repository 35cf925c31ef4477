import { map, type OperatorFunction } from 'rxjs';
import { toBytes } from '../../core/bytes.js';
import { checkCodec, type WriteCodec } from '../../core/codec.js';

/** Turns each value into the bytes of one whole frame. A value that would not read back is an error. */
export function encode<T>(codec: WriteCodec<T>): OperatorFunction<T, Uint8Array> {
  checkCodec(codec, 'encode');
  return map((value) => toBytes(codec.encode(value)));
}
