import type { Readable } from 'node:stream';
import type { Observable } from 'rxjs';
import { Backlog } from '../../../flow/backlog.js';
import { type Outlet, pausableSource } from '../../../flow/pausable-source.js';
import {
  closeError,
  confirmEnd,
  earlyFailureOf,
  endsAfterClose,
  hasEnded,
  takeReadAhead,
} from '../shared/stream-state.js';
import { whenOpen } from './serial-port.js';
import { dispose } from './stream-commands.js';
import { streamFactory } from './stream-factory.js';
import type { ReadableLike } from './stream-like.js';

/**
 * A pausable source of the chunks of a `Readable`. Unlike `from(readable)`, it waits for a slow consumer, and
 * unsubscribing destroys the stream even while it is idle. Give a function to make a stream for each subscription.
 */
export function fromReadable<T = Uint8Array>(readable: ReadableLike | (() => ReadableLike)): Observable<T> {
  const make = streamFactory(readable, 'Readable');
  return pausableSource((outlet) => {
    const stream = make() as Readable;
    // The write side of a Duplex may still be in use after a clean end.
    outlet.add(() => hasEnded(stream) || dispose(stream));
    whenOpen(
      stream,
      () => !outlet.closed,
      (failure) => (failure ? outlet.error(failure.error) : read(stream, outlet)),
    );
  });
}

function read<T>(stream: Readable, outlet: Outlet<T>): void {
  let paused = false;
  let over = false;
  // A chunk can come under a hold: ahead of an error, or because other code has resumed the stream.
  const backlog = new Backlog<T>({
    isOpen: () => !outlet.held && !outlet.closed,
    next: (chunk) => outlet.next(chunk),
    afterFlush: flow,
  });

  function flow(): void {
    const wasPaused = paused;
    paused = outlet.held;
    if (over) return;
    if (paused) stream.pause?.();
    else if (wasPaused) stream.resume?.();
  }

  function emit(chunk: T): void {
    if (!over) backlog.push(chunk);
  }

  function complete(): void {
    over = true;
    backlog.end(() => outlet.complete());
  }

  function fail(error: unknown): void {
    if (over) return;
    over = true;
    stream.pause?.();
    for (const chunk of takeReadAhead<T>(stream)) backlog.push(chunk);
    backlog.end(() => outlet.error(error));
  }

  function closed(reason?: unknown): void {
    if (hasEnded(stream)) confirmEnd(stream, complete);
    else if (!endsAfterClose(stream)) fail(closeError(stream, reason));
  }

  outlet.onChange = () => backlog.flush();
  outlet.add(() => {
    over = true;
    stream.removeListener('data', emit);
  });
  // The listeners stay after the end: a late `error` event with none would crash the process.
  stream.on('error', fail).on('close', closed);
  // All that an HTTP/2 request says of being cut off. A clean `end` follows.
  stream.on('aborted', () => fail(closeError(stream)));
  const early = earlyFailureOf(stream);
  if (early && !hasEnded(stream)) fail(early.error);
  else if (hasEnded(stream) || stream.destroyed) closed();
  if (over) return;
  stream.on('end', () => confirmEnd(stream, complete)).on('data', emit);
  paused = true;
  flow();
}
