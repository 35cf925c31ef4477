import { describe } from '../../../core/arguments.js';
import { perSubscription } from '../../shared/per-subscription.js';

/** Accepts a Node stream or a function that makes one, and gives each subscription its stream. */
export function streamFactory<S extends object>(
  given: S | (() => S),
  methods: string[],
  kind: string,
  reusable?: (stream: S) => boolean,
): () => S {
  const check = (stream: S): S => {
    if (['on', ...methods].every((method) => method in Object(stream))) return stream;
    throw new TypeError(`Expected ${kind} of Node, or a function that makes one, not ${describe(stream)}`);
  };
  if (typeof given !== 'function') check(given);
  const take = perSubscription(given, reusable);
  return () => check(take());
}
