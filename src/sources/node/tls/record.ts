import { NEED_MORE, type ReadCodec } from '../../../core/codec.js';

const CHANGE_CIPHER_SPEC = 20;
const ALERT = 21;
const APPLICATION_DATA = 23;
const MAJOR_VERSION = 3;
const HEADER_BYTES = 5;

/**
 * One whole TLS record, or `undefined`, with nothing consumed, as soon as the input cannot be one.
 *
 *     | type | 3 | minor version | length (2 bytes) | body |
 *
 * Once we have said goodbye, a handshake record is no longer ours: it starts the peer's next session.
 */
export function tlsRecord(saidGoodbye: () => boolean): ReadCodec<Uint8Array | undefined> {
  return {
    decoder: () => (input) => {
      if (input.length === 0) return NEED_MORE;
      const type = input.at(0);
      const known = saidGoodbye()
        ? type === ALERT || type === APPLICATION_DATA
        : type >= CHANGE_CIPHER_SPEC && type <= APPLICATION_DATA;
      if (!known || (input.length > 1 && input.at(1) !== MAJOR_VERSION)) return undefined;
      if (input.length < HEADER_BYTES) return input.need(HEADER_BYTES);
      const size = HEADER_BYTES + input.at(3) * 256 + input.at(4);
      if (input.length < size) return input.need(size);
      const record = input.view(0, size);
      input.consume(size);
      return record;
    },
  };
}
