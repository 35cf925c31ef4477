// `resync` and `firstOf` expect a refusal at every byte of noise, and to make and throw an error takes as long as to
// read a hundred frames. So a built-in decoder can hand them the means to make its error, in place of the error.

import type { Decoder, Input, ReadCodec } from '../../core/codec.js';
import type { InputWindow } from '../../core/input-window.js';
import { isDamage, Noise } from './noise.js';

/** Makes the error of a refusal. It may be called for as long as the input stands at the refused frame. */
export type Explain = () => Error;

/** Throws, or gives what the decoder is to return. The decoder has consumed nothing, and is as good as new. */
export type Refuse<Refusal> = (explain: Explain) => Refusal;

type DecodersWith<T> = <Refusal>(refuse: Refuse<Refusal>) => () => Decoder<T | Refusal>;

/** Shared by the ESM and the CJS copy. It is set on the method, so a codec that replaces `decoder` drops it. */
const DECODERS_WITH = /* @__PURE__ */ Symbol.for('rxwire.decodersWith');

function throwNow(explain: Explain): never {
  throw explain();
}

const asNoise = (explain: Explain): Noise => new Noise(1, explain);

/** Makes the `decoder` method of a codec that can refuse without throwing. All but {@link Attempts} get the throw. */
export function refusing<T>(decodersWith: DecodersWith<T>): () => Decoder<T> {
  return Object.assign(decodersWith(throwNow), { [DECODERS_WITH]: decodersWith });
}

/** Tries any codec for a frame at the first byte. A refusal is `Noise`, and consumes nothing. */
export class Attempts<T> {
  readonly #fresh: () => Decoder<T | Noise>;
  #decode: Decoder<T | Noise>;

  constructor(codec: ReadCodec<T>) {
    const decodersWith = (codec.decoder as { [DECODERS_WITH]?: DecodersWith<T> })[DECODERS_WITH];
    this.#fresh = decodersWith?.(asNoise) ?? (() => codec.decoder());
    this.#decode = this.#fresh();
  }

  next(input: Input): ReturnType<Decoder<T | Noise>> {
    const { start } = input;
    const decode = this.#decode;
    (input as InputWindow).wanted = 0;
    try {
      return decode(input);
    } catch (error) {
      input.start = start;
      if (!isDamage(error)) throw error;
      return this.giveUp(() => error);
    }
  }

  /** Drops the frame that the decoder is halfway through. */
  restart(): void {
    this.#decode = this.#fresh();
  }

  giveUp(explain: Explain): Noise {
    this.restart();
    return asNoise(explain);
  }
}
