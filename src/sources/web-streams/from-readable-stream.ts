import type { Observable } from 'rxjs';
import { badArgument } from '../../core/arguments.js';
import { pausableSource } from '../../flow/pausable-source.js';
import { alreadyUsed, perSubscription } from '../shared/per-subscription.js';
import { pumpStream } from '../shared/pump.js';

/**
 * The chunks of a Web Stream, as a pausable source: it reads only while no consumer holds it, and can be named as
 * `{ source }`. Unsubscribing cancels the stream and releases its lock, even while a read is pending.
 *
 * @example
 * fromReadableStream(() => file.stream()).pipe(jsonLines(), paced(save));
 *
 * @param stream A stream, which can be read once, or a function that makes one for each subscription.
 */
export function fromReadableStream<T>(stream: ReadableStream<T> | (() => ReadableStream<T>)): Observable<T> {
  if (typeof stream !== 'function') checkStream(stream);
  const take = perSubscription(stream, ({ locked }) => locked);
  return pausableSource((outlet) => {
    const opened = checkStream(take());
    if (opened.locked) throw alreadyUsed();
    pumpStream(opened, outlet);
  });
}

function checkStream<T>(stream: ReadableStream<T>): ReadableStream<T> {
  if (typeof stream?.getReader === 'function') return stream;
  throw badArgument('stream', 'a ReadableStream or a function that returns one', stream);
}
