/** One end of a connection: a host and port, or the path of a Unix socket. */
export interface Address {
  /** A name or an IP address. */
  readonly host?: string;
  /** The TCP port. */
  readonly port?: number;
  /** The path of a Unix socket, in place of the other two. */
  readonly path?: string;
}

/** What a {@link Transport} reports to. */
export interface TransportSink {
  /** Bytes have arrived. They now belong to the sink, and must never be changed. */
  data(bytes: Uint8Array): void;
  /** The peer will send no more. Writing may go on. */
  end(): void;
  /** The transport has failed, in both directions. */
  error(error: unknown): void;
  /** The transport is gone in both directions, without a failure. It implies `end`. */
  close(): void;
}

/** The byte pipe under a `Connection`. Any callback may be called synchronously. */
export interface Transport<Handle = unknown> {
  /** The socket, port or process underneath. */
  readonly handle?: Handle;
  /** Our end, if the transport has addresses. */
  readonly localAddress?: Address;
  /** The peer's end, likewise. */
  readonly remoteAddress?: Address;
  /** Called once, before anything else: start reading into `sink`. */
  start(sink: TransportSink): void;
  /** Stop reading. A transport that cannot does nothing here, and `maxReadBuffer` then bounds its input. */
  pause(): void;
  /** Read on after `pause`. */
  resume(): void;
  /**
   * Sends bytes, and calls `done` once they are taken, in the order of the writes. The next write normally waits for
   * that; return `true` if they were taken at once and it need not.
   */
  // biome-ignore lint/suspicious/noConfusingVoidType: most transports return nothing
  write(bytes: Uint8Array, done: (error?: unknown) => void): boolean | void;
  /** Half-closes, after the last write is done. */
  end(done: (error?: unknown) => void): void;
  /** Frees everything, now. It may be called more than once. */
  destroy(): void;
}

/** A filter such as TLS or compression: makes the transport that a connection uses out of the one it had. */
export type Layer = (inner: Transport) => Transport;
