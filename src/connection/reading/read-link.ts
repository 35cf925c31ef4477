import type { Observable, SchedulerLike } from 'rxjs';
import type { ReadCodec } from '../../core/codec.js';
import type { Valve } from '../../flow/valve.js';

/** How an operator that is applied directly to a connection reaches its buffer, its valve and its clocks. */
export interface ReadLink {
  readonly valve: Valve;
  /** The standing reader for a codec. */
  frames<T>(codec: ReadCodec<T>): Observable<T>;
  /** Calls `onIdle` whenever no byte has arrived for `ms`, until the returned function is called. */
  watchSilence(ms: number, onIdle: () => void, scheduler?: SchedulerLike): () => void;
  /** Fails the queued reads that are waiting now. */
  failWaiting(error: unknown): void;
}

export function linkOf(source: Observable<unknown>): ReadLink | undefined {
  return (source as { readLink?: ReadLink }).readLink;
}

/**
 * Applies an operator that ignores the values. Framing applied to the result goes in front of it, and so still reads
 * from the connection's own buffer.
 */
export function keepLink<T>(
  source: Observable<T>,
  link: ReadLink,
  operator: <V>(source: Observable<V>) => Observable<V>,
): Observable<T> {
  const readLink: ReadLink = { ...link, frames: (codec) => operator(link.frames(codec)) };
  return Object.assign(operator(source), { readLink, valves: [link.valve] });
}
