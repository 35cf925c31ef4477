// Described by shape, so that the DOM lib is not needed, and the streams of browsers and of Node both fit.

import { describe } from '../../core/arguments.js';
import type { Chunk, UnsharedBytes } from '../../core/bytes.js';

/** What rxwire needs of a `ReadableStream` of bytes or strings. */
export interface ReadableLike {
  readonly locked: boolean;
  cancel(): Promise<void>;
  getReader(): {
    read(): Promise<{ done: boolean; value?: Chunk }>;
    cancel(): Promise<void>;
    releaseLock(): void;
  };
}

/** What rxwire needs of a `WritableStream` of bytes. */
export interface WritableLike {
  readonly locked: boolean;
  abort(): Promise<void>;
  getWriter(): {
    readonly closed: Promise<unknown>;
    readonly desiredSize: number | null;
    write(chunk: UnsharedBytes): Promise<void>;
    close(): Promise<void>;
    abort(): Promise<void>;
    releaseLock(): void;
  };
}

/** The two directions of a byte stream, as Web Streams. */
export interface StreamPair {
  /** What the peer sends. */
  readonly readable: ReadableLike;
  /** What we send. */
  readonly writable: WritableLike;
}

export function checkStreamPair(pair: unknown): StreamPair {
  const { readable, writable } = Object(pair) as Partial<StreamPair>;
  if (typeof readable?.getReader === 'function' && typeof writable?.getWriter === 'function') {
    return { readable, writable };
  }
  throw new TypeError(`Expected { readable, writable } with two Web Streams, not ${describe(pair)}`);
}
