/** What every kind of stream has: Node's own, and those of readable-stream, streamx and minipass. */
export interface StreamLike {
  /** Adds a listener. */
  on(event: never, listener: never): unknown;
  /** Removes a listener. */
  removeListener(event: never, listener: never): unknown;
}

/** A stream that `stream.pipeline` can read. */
export interface ReadableLike extends StreamLike {
  /** Stops the `data` events. */
  pause(): unknown;
  /** Starts them again. */
  resume(): unknown;
}

/** A stream that `stream.pipeline` can write. */
export interface WritableLike extends StreamLike {
  /** Takes a chunk, and returns false if the writer should wait for `drain`. */
  write(chunk: never): unknown;
  /** Ends the output. */
  end(chunk: never): unknown;
}

/** A stream that can be both read and written. */
export interface DuplexLike extends ReadableLike, WritableLike {}
