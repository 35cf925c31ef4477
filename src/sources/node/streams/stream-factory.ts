import { describe } from '../../../core/arguments.js';
import { WireError } from '../../../core/wire-error.js';

/**
 * Accepts a stream or a function that makes one. Two subscriptions to one stream would each see part of it, so a second
 * is refused unless the stream is `reusable`.
 */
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
  if (typeof given === 'function') return () => check((given as () => S)());
  check(given);
  let used = false;
  return () => {
    if (used)
      throw new WireError('EBUSY', 'A stream serves one subscription; use share(), or pass a function that makes one');
    used = !reusable?.(given);
    return given;
  };
}
