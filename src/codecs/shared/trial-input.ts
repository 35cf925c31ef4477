import { ByteBuffer } from '../../core/byte-buffer.js';
import type { Input } from '../../core/codec.js';

/** An input that holds just `bytes`, on which an encoder can try whether its frame reads back. */
export function trialInput(bytes: Uint8Array, ended = false): Input {
  const input = new ByteBuffer();
  input.push(bytes);
  input.extend();
  input.ended = ended;
  return input;
}
