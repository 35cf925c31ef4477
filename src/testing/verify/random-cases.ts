import { nodeOf } from '../../codecs/layout/engine/define.js';
import type { Layout } from '../../codecs/layout/types.js';
import { badArgument, checkInteger, checkObject } from '../../core/arguments.js';
import type { CodecCase } from './case.js';
import { Chance, NoSample } from './random-scalars.js';
import { Sampler } from './random-values.js';

/** Options of {@link randomCases}. */
export interface RandomCasesOptions {
  /** How many cases to make. Default 20. */
  count?: number;
  /** The same seed gives the same cases. Default 1. */
  seed?: number;
}

/** A random value of a layout, and its frame. */
export interface RandomCase<T> extends CodecCase {
  /** What the layout writes for the value. */
  bytes: Uint8Array;
  /** The value. */
  frames: [T];
}

const ATTEMPTS = 300;
/** After this many refusals, samples keep away from extremes. */
const BOLD_ATTEMPTS = 20;

/**
 * Valid samples of a layout, for `verifyCodec`. They favour extreme values, and take the cases of each `variant` and
 * `oneOf` in turn. A sample that the encoder or a `convert` refuses is drawn again.
 */
export function randomCases<T>(layout: Layout<T>, options: RandomCasesOptions = {}): RandomCase<T>[] {
  const node = nodeOf('layout', layout);
  if (node.kind === 'codec') throw badArgument('layout', 'a layout from rxwire/layout', layout);
  const { count = 20, seed = 1 } = checkObject(options);
  const chance = new Chance(checkInteger('seed', seed));
  const sampler = new Sampler(chance);
  // A mistake in the declaration is thrown here, and not taken for a refusal.
  layout.decoder();

  return Array.from({ length: checkInteger('count', count, 1) }, () => {
    let cause: unknown;
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      chance.bold = attempt < BOLD_ATTEMPTS;
      try {
        const value = sampler.sample(node) as T;
        const bytes = layout.encode(value).slice();
        if (bytes.length === 0) throw new NoSample('The frame is empty');
        return { bytes, frames: [value] };
      } catch (error) {
        cause = error;
      }
    }
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new Error(`randomCases found no valid sample in ${ATTEMPTS} tries; write cases by hand. ${reason}`, {
      cause,
    });
  });
}
