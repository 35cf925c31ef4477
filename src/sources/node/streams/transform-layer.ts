import type { Transform } from 'node:stream';
import { PassThrough } from 'node:stream';
import type { Layer, Transport, TransportSink } from '../../../connection/transport.js';
import { type Chunk, NO_BYTES, toBytes } from '../../../core/bytes.js';
import type { Done } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';
import { AnyStreamTransport } from './any-stream-transport.js';
import { asBuffer } from './stream-commands.js';
import { streamFactory } from './stream-factory.js';
import type { DuplexLike } from './stream-like.js';

/** The two halves of a {@link transformLayer}. Each is a stream, or a function that makes one for each connection. */
export interface Transforms<S extends DuplexLike = Transform> {
  /** What the input passes through, such as `zlib.createInflate`. Default: nothing. */
  decode?: S | (() => S);
  /** What the output passes through, such as `zlib.createDeflate`. Default: nothing. */
  encode?: S | (() => S);
}

/**
 * Makes a layer for `Connection.wrap` out of Node transform streams. The compressors of `node:zlib` are flushed after
 * each write, so the peer never waits for bytes that they hold back.
 *
 *     connection.wrap(transformLayer({ decode: createInflate, encode: createDeflate }));
 */
export function transformLayer({ decode, encode }: Transforms<DuplexLike>): Layer {
  if (decode === undefined && encode === undefined) throw new TypeError('Give a decode or an encode stream, or both');
  const unchanged = (): Transform => new PassThrough();
  const makeDecoder = streamFactory(decode ?? unchanged, 'Transform');
  const makeEncoder = streamFactory(encode ?? unchanged, 'Transform');
  return (inner) => new TransformTransport(inner, makeDecoder() as Transform, makeEncoder() as Transform);
}

/** What the streams of `node:zlib` add. */
type Coder = Transform & { flush?(kind?: number): void; bytesWritten?: number };

/** To Brotli and Zstandard the same number means "finish". */
const Z_SYNC_FLUSH = 2;
const ZLIB_PROPER = ['Deflate', 'DeflateRaw', 'Gzip'];

/** Passes each direction of a transport through a Node `Transform`. */
class TransformTransport implements Transport {
  readonly #inner: Transport;
  readonly #decoder: Coder;
  readonly #encoder: Coder;
  readonly #outer: AnyStreamTransport<undefined>;
  #sink: TransportSink | undefined;
  /** How the inner transport went. It is passed on behind the input that the decoder still holds. */
  #outcome: (() => void) | undefined;
  #failed = false;
  #decoded = false;
  #received = 0;
  #sending = false;
  #onceSent: (() => void) | undefined;

  constructor(inner: Transport, decoder: Transform, encoder: Transform) {
    this.#inner = inner;
    this.#decoder = decoder;
    this.#encoder = encoder;
    this.#outer = new AnyStreamTransport(undefined, decoder, encoder);
  }

  get handle(): unknown {
    return this.#inner.handle;
  }

  start(sink: TransportSink): void {
    const inner = this.#inner;
    const decoder = this.#decoder;
    this.#sink = sink;
    this.#outer.start({
      data: (bytes) => sink.data(bytes),
      end: () => {
        this.#decoded = true;
        if (!this.#failed && (decoder.bytesWritten ?? Infinity) < this.#received) return sink.error(trailingBytes());
        if (!this.#failed) sink.end();
        this.#outcome?.();
        inner.resume();
      },
      // After a failure underneath, the decoder's complaint of a cut-off stream would only hide the cause.
      error: (error) => (this.#failed ? this.#outcome?.() : sink.error(error)),
      close: () => sink.close(),
    });
    this.#encoder.on('data', (chunk) => this.#send(chunk));
    decoder.on('drain', () => inner.resume());
    inner.start({
      data: (bytes) => {
        this.#received += bytes.length;
        if (this.#decoded) sink.error(trailingBytes());
        else if (decoder.writable && !decoder.write(asBuffer(bytes))) inner.pause();
      },
      end: () => void decoder.end(),
      error: (error) => this.#fail(error),
      close: () => this.#finishWith(() => sink.close()),
    });
  }

  pause(): void {
    if (!this.#failed) this.#outer.pause();
  }

  resume(): void {
    this.#outer.resume();
  }

  write(bytes: Uint8Array, done: Done): void {
    const encoder = this.#encoder;
    const taken = (error?: unknown): void => (error ? done(error) : this.#whenSent(done));
    if (!encoder.flush) {
      this.#outer.write(bytes, taken);
      return;
    }
    encoder.write(asBuffer(bytes));
    // zlib's default kind of flush would also forget the dictionary.
    encoder.flush(ZLIB_PROPER.includes(encoder.constructor.name) ? Z_SYNC_FLUSH : undefined);
    this.#outer.write(NO_BYTES, taken);
  }

  end(done: Done): void {
    const endInner = (): void => this.#inner.end((error) => (error ? this.#fail(error) : done()));
    this.#encoder.once('end', () => this.#whenSent(endInner)).end();
  }

  destroy(): void {
    this.#outer.destroy();
    this.#inner.destroy();
  }

  #send(chunk: Chunk): void {
    this.#sending = true;
    this.#encoder.pause();
    this.#inner.write(toBytes(chunk), (error) => {
      if (error) return this.#fail(error);
      this.#sending = false;
      this.#encoder.resume();
      const waiting = this.#onceSent;
      this.#onceSent = undefined;
      if (waiting) this.#whenSent(waiting);
    });
  }

  /** Calls back when the inner transport has taken all that the encoder has made so far. */
  #whenSent(callback: () => void): void {
    if (this.#sending || this.#encoder.readableLength > 0) this.#onceSent = callback;
    else callback();
  }

  #fail(error: unknown): void {
    if (this.#failed) return;
    this.#failed = true;
    this.#outer.resume();
    this.#finishWith(() => this.#sink?.error(error));
  }

  #finishWith(outcome: () => void): void {
    this.#outcome = outcome;
    if (this.#decoded) outcome();
    else this.#decoder.end();
  }
}

/** zlib would drop them without a word. */
function trailingBytes(): WireError {
  return new WireError('EBADMSG', 'More bytes follow the end of the stream that the layer decodes');
}
