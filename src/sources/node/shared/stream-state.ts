// Only Node's own streams have `readableEnded`, `errored` and the like. The others keep those facts in a state object,
// which `stream.pipeline` reads too, or tell them by events alone.

import type { Readable, Stream, Writable } from 'node:stream';
import { setImmediate } from 'node:timers';
import type { Failure } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';

interface State {
  length?: number;
  objectMode?: boolean;
  encoding?: BufferEncoding | null;
  ended?: boolean;
  endEmitted?: boolean;
}

/** What the streams of readable-stream, streamx and minipass have instead. */
interface Foreign {
  _readableState?: State | null;
  _writableState?: State | null;
  objectMode?: boolean;
  encoding?: BufferEncoding | null;
}

const endsHeard = /* @__PURE__ */ new WeakSet<Stream>();
const earlyFailures = /* @__PURE__ */ new WeakMap<Stream, Failure>();

/** Keeps an error that comes before any subscriber, and would crash the process. Returns what stops listening. */
export function keepEarlyError(stream: Stream): () => void {
  const keep = (error: unknown): void => void earlyFailures.set(stream, earlyFailures.get(stream) ?? { error });
  stream.on('error', keep);
  return () => stream.removeListener('error', keep);
}

export function earlyFailureOf(stream: Stream): Failure | undefined {
  return earlyFailures.get(stream);
}

/** For a stream that has recovered, as a serial port does when it is opened again. */
export function forgetEarlyFailure(stream: Stream): void {
  earlyFailures.delete(stream);
}

/** Makes {@link hasEnded} true of any kind of stream from its `end` on. */
export function watchForEnd(stream: Readable): void {
  if (stream.readableEnded === undefined) stream.on('end', () => endsHeard.add(stream));
}

export function hasEnded(stream: Readable & Foreign): boolean {
  const state = stream._readableState;
  // In streamx, which has no `endEmitted`, `ended` means the same.
  return stream.readableEnded ?? (endsHeard.has(stream) || (state?.endEmitted ?? state?.ended ?? false));
}

/** Calls back for an end. A Duplex of readable-stream 2 ends and closes when it is destroyed, ahead of the error. */
export function confirmEnd(stream: Readable, callback: () => void): void {
  if (stream.destroyed && stream.readableEnded === undefined) setImmediate(callback);
  else callback();
}

/** Older streams emit `close` as soon as their resource is free, and still give the rest of their data and an `end`. */
export function endsAfterClose(stream: Readable & Foreign): boolean {
  const state = stream._readableState;
  return !stream.closed && !stream.errored && state?.ended === true && state.endEmitted === false;
}

/** Why a stream closed too soon. `reason` is what came with the event, as when a serial port is unplugged. */
export function closeError(stream: Readable | Writable, reason?: unknown): unknown {
  if (stream.errored) return stream.errored;
  const message = (reason as Partial<Error> | undefined)?.message;
  if (message === undefined) return new WireError('EPIPE', 'The stream was destroyed before its end');
  return new WireError('EPIPE', `The stream closed before its end (${message})`, { cause: reason });
}

/** Takes what a stream has read ahead, and no more: one that has only emitted `error` can be read for ever. */
export function takeReadAhead<T>(stream: Readable & Foreign): T[] {
  const { length = 0, objectMode } = stream._readableState ?? {};
  const chunks: T[] = [];
  for (let left = length; left > 0; ) {
    const chunk = stream.read();
    if (chunk === null) break;
    chunks.push(chunk);
    left -= objectMode ? 1 : chunk.length;
  }
  return chunks;
}

/** The encoding with which a stream has turned its bytes into text, if it was given one. */
export function encodingOf(stream: Readable & Foreign): BufferEncoding | null | undefined {
  return (stream._readableState ?? stream).encoding;
}

/** Whether each write is a value of its own. */
export function takesValues(stream: Writable & Foreign): boolean {
  return (stream._writableState ?? stream).objectMode === true;
}

/**
 * Whether the callback of `write` tells that the chunk is taken. streamx never calls it, minipass calls it at once
 * however much it has buffered, and middleware such as `compression` replaces `write` with one that drops it.
 */
export function confirmsWrites(stream: Writable & Foreign): boolean {
  const buffered = stream.writableLength ?? stream._writableState?.length;
  return typeof buffered === 'number' && stream.write.length >= 3 && !Object.hasOwn(stream, 'write');
}
