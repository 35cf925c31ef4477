import { checkCodec, type Decoder, type Input, NEED_MORE, type ReadCodec } from '../../core/codec.js';
import type { InputWindow } from '../../core/input-window.js';
import { lossOf } from '../../core/losses.js';
import { WireError } from '../../core/wire-error.js';
import { isDamage } from '../shared/noise.js';

/**
 * Reads each frame with the first codec that accepts it, such as binary frames and text lines on one port. A codec that
 * needs more input blocks those after it, so put first the ones that refuse at once. A refusal consumes nothing.
 */
export function firstOf<T extends readonly unknown[]>(
  ...codecs: { [Index in keyof T]: ReadCodec<T[Index]> }
): ReadCodec<T[number]> {
  if (codecs.length === 0) throw new TypeError('firstOf() needs at least one codec');
  for (const codec of codecs) checkCodec(codec, 'decoder');
  return {
    maxBytes: Math.max(...codecs.map(({ maxBytes }) => maxBytes ?? 0)),
    decoder: () => choosingDecoder(codecs),
  };
}

function choosingDecoder(codecs: readonly ReadCodec<unknown>[]): Decoder<unknown> {
  const decoders: (Decoder<unknown> | undefined)[] = codecs.map((codec) => codec.decoder());
  /** One for each codec that is out for this frame, and is not asked again: its error, or none if the input ended. */
  let refusals: (Error | undefined)[] = [];

  return (input) => {
    const { start } = input;
    if (input.length === 0) return NEED_MORE;
    for (let index = refusals.length; index < codecs.length; index++) {
      const decode = decoders[index] ?? codecs[index].decoder();
      decoders[index] = decode;
      (input as InputWindow).wanted = 0;
      try {
        const result = decode(input);
        if (result === NEED_MORE && (!input.ended || input.start !== start)) return result;
        if (result !== NEED_MORE) {
          if (index > 0) refusals = [];
          return result;
        }
        refusals.push(undefined);
      } catch (error) {
        input.start = start;
        if (!isDamage(error)) throw error;
        refusals.push(error);
      }
      decoders[index] = undefined;
    }
    const errors = refusals;
    refusals = [];
    if (errors.includes(undefined)) return NEED_MORE;
    throw refusedByAll(input, errors as Error[]);
  };
}

function refusedByAll(input: Input, errors: Error[]): Error {
  // So that the `onOversized` of a codec still works.
  const discardable = errors.find((error) => typeof lossOf(error) === 'function');
  if (discardable) return discardable;
  const reasons = errors.map(({ message }, index) => `(${index + 1}) ${message}`).join('; ');
  return new WireError('EBADMSG', `No codec accepts the input: ${reasons}`, {
    offset: input.offset,
    bytes: input.view(0, 1),
    cause: errors,
  });
}
