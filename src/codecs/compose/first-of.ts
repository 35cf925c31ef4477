import { checkCodec, type Decoder, type Input, NEED_MORE, type ReadCodec } from '../../core/codec.js';
import { lossOf } from '../../core/losses.js';
import { WireError } from '../../core/wire-error.js';
import { Noise } from '../shared/noise.js';
import { Attempts, type Explain, type Refuse, refusing } from '../shared/refusal.js';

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
    decoder: refusing((refuse) => () => choosingDecoder(codecs, refuse)),
  };
}

function choosingDecoder(codecs: readonly ReadCodec<unknown>[], refuse: Refuse<unknown>): Decoder<unknown> {
  const attempts = codecs.map((codec) => new Attempts(codec));
  /** One for each codec that is out for this frame, and is not asked again: its reason, or none if the input ended. */
  let refusals: (Explain | undefined)[] = [];

  return (input) => {
    const { start } = input;
    if (input.length === 0) return NEED_MORE;
    for (let index = refusals.length; index < attempts.length; index++) {
      const result = attempts[index].next(input);
      if (result instanceof Noise) {
        refusals.push(result.explain);
      } else if (result !== NEED_MORE) {
        if (index > 0) refusals = [];
        return result;
      } else if (input.ended && input.start === start) {
        attempts[index].restart();
        refusals.push(undefined);
      } else {
        return result;
      }
    }
    const reasons = refusals;
    refusals = [];
    return reasons.includes(undefined) ? NEED_MORE : refuse(() => refusedByAll(input, reasons as Explain[]));
  };
}

function refusedByAll(input: Input, reasons: readonly Explain[]): Error {
  const errors = reasons.map((explain) => explain());
  // So that the `onOversized` of a codec still works.
  const discardable = errors.find((error) => typeof lossOf(error) === 'function');
  if (discardable) return discardable;
  const listed = errors.map(({ message }, index) => `(${index + 1}) ${message}`).join('; ');
  return new WireError('EBADMSG', `No codec accepts the input: ${listed}`, {
    offset: input.offset,
    bytes: input.view(0, 1),
    cause: errors,
  });
}
