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
  /** How many codecs are out for this frame, and are not asked again. */
  let out = 0;
  /** Why each of them is out, or nothing if the input ended. */
  const reasons: (Explain | undefined)[] = codecs.map(() => undefined);

  return (input) => {
    const { start } = input;
    if (input.length === 0) return NEED_MORE;
    for (; out < attempts.length; out++) {
      const result = attempts[out].next(input);
      if (result instanceof Noise) {
        reasons[out] = result.explain;
      } else if (result !== NEED_MORE) {
        // A reason holds on to its chunk.
        while (out > 0) reasons[--out] = undefined;
        return result;
      } else if (input.ended && input.start === start) {
        attempts[out].restart();
        reasons[out] = undefined;
      } else {
        return result;
      }
    }
    out = 0;
    return reasons.includes(undefined) ? NEED_MORE : refuse(refusedByAll(input, reasons.slice() as Explain[]));
  };
}

function refusedByAll(input: Input, reasons: readonly Explain[]): Explain {
  return () => errorOfAll(input, reasons);
}

function errorOfAll(input: Input, reasons: readonly Explain[]): Error {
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
