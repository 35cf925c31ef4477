import type { Readable, Stream } from 'node:stream';
import { describe } from '../../../core/arguments.js';
import { perSubscription } from '../../shared/per-subscription.js';
import { keepEarlyError, watchForEnd } from '../shared/stream-state.js';
import type { StreamLike } from './stream-like.js';

type Kind = 'Readable' | 'Writable' | 'Duplex' | 'Transform';

/** Accepts a stream or a function that makes one, and gives each subscription its stream. */
export function streamFactory<S extends StreamLike>(
  given: S | (() => S),
  kind: Kind,
  reusable?: (stream: S) => boolean,
): () => S {
  const take = perSubscription(given, reusable);
  if (typeof given === 'function') return () => admit(take(), kind);
  admit(given, kind);
  const stopKeeping = isStandardOutput(given) ? undefined : keepEarlyError(given as S & Stream);
  return () => {
    stopKeeping?.();
    return take();
  };
}

/** These outlive every pipeline, and their errors are the program's own affair until one writes to them. */
export function isStandardOutput(stream: StreamLike): boolean {
  return stream === process.stdout || stream === process.stderr;
}

function admit<S>(stream: S, kind: Kind): S {
  const has = (member: string): boolean => member in Object(stream);
  // The oldest streams have no `read`, and a Writable of Node has a `pipe` that only fails.
  const reads = has('read') || (has('pipe') && (has('pause') || has('readable')));
  if (!has('on') || !(reads || kind === 'Writable') || !(has('write') || kind === 'Readable')) {
    const web = has('getReader') || has('getWriter') || (has('readable') && !has('on'));
    const hint = web ? '; for Web Streams use fromReadableStream() or fromStreams()' : '';
    throw new TypeError(`Expected a ${kind} of Node, or a function that makes one, not ${describe(stream)}${hint}`);
  }
  if (kind !== 'Writable') watchForEnd(stream as Readable);
  return stream;
}
