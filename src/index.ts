export type { Chunk } from './core/bytes.js';
export {
  type Codec,
  type Decoder,
  type Input,
  NEED_MORE,
  type ReadCodec,
  SKIP,
  type WriteCodec,
} from './core/codec.js';
export { WireError, type WireErrorCode, type WireErrorDetails } from './core/wire-error.js';
export { Single } from './deferred/single.js';
