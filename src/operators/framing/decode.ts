import { Observable, type OperatorFunction, type Subscriber } from 'rxjs';
import { linkOf } from '../../connection/reading/read-link.js';
import { ByteBuffer } from '../../core/byte-buffer.js';
import type { Chunk } from '../../core/bytes.js';
import type { Failure } from '../../core/callbacks.js';
import { ChunkStream } from '../../core/chunk-stream.js';
import { checkCodec, NEED_MORE, type ReadCodec } from '../../core/codec.js';
import { Driver, truncationError } from '../../core/driver.js';
import { announceValve, swapValve } from '../../flow/call-stack.js';
import { Holds } from '../../flow/holds.js';
import { Valve } from '../../flow/valve.js';

const MAX_BUFFER = 67_108_864;
const HEADER_ALLOWANCE = 65_536;

/**
 * Turns chunks into the frames of a codec, wherever the chunks were cut. Whole frames come before any error, and input
 * that ends inside a frame is `EPIPE`. It stops between frames when held, and then holds its own source.
 *
 * Applied directly to a connection, it reads from that connection's buffer and leaves there what it has not emitted.
 */
export function decode<T>(codec: ReadCodec<T>): OperatorFunction<Chunk, T> {
  return decodeOwn(checkCodec(codec, 'decoder'));
}

/** As {@link decode}, for a codec of ours, which needs no checking. */
export function decodeOwn<T>(codec: ReadCodec<T>): OperatorFunction<Chunk, T> {
  return (source) => linkOf(source)?.frames(codec) ?? new Observable((subscriber) => run(source, codec, subscriber));
}

function run<T>(source: Observable<Chunk>, codec: ReadCodec<T>, subscriber: Subscriber<T>): void {
  const buffer = new ByteBuffer();
  const chunks = new ChunkStream((bytes) => buffer.push(bytes));
  const driver = new Driver(codec, true);
  const valve = new Valve(drain);
  const upstream = new Holds({ name: 'decode', output: valve, hasRoom: () => !valve.held });
  const bound = Math.max(MAX_BUFFER, (codec.maxBytes ?? 0) + HEADER_ALLOWANCE);
  let failure: Failure | undefined;
  let draining = false;

  function drain(): void {
    if (draining || subscriber.closed) return;
    if (valve.enclosing) valve.notify(emit);
    else emit();
  }

  function emit(): void {
    draining = true;
    const outer = swapValve(valve);
    let starved = false;
    try {
      starved = emitFrames(driver, buffer, valve, subscriber);
      buffer.compact();
    } catch (error) {
      subscriber.error(error);
    } finally {
      swapValve(outer);
      draining = false;
    }
    const framesWait = !starved && buffer.size > 0;
    upstream.setBusy(framesWait);
    if (framesWait) return;
    if (failure) subscriber.error(failure.error);
    else if (!buffer.finished) upstream.release();
    else if (buffer.size > 0) subscriber.error(truncationError(buffer));
    else subscriber.complete();
  }

  /** An error waits behind the frames that are buffered. */
  function accept(step: () => void): void {
    if (failure) return;
    try {
      step();
    } catch (error) {
      failure = { error };
    }
    drain();
  }

  announceValve(valve, subscriber);
  drain();
  upstream.subscribe(subscriber, source, {
    next: (chunk) =>
      accept(() => {
        if (buffer.size > bound) {
          throw buffer.error('ENOSPC', `Over ${bound} bytes piled up: no frame ends, or the source cannot pause`);
        }
        chunks.push(chunk);
      }),
    error: (error) =>
      accept(() => {
        throw error;
      }),
    complete: () =>
      accept(() => {
        chunks.end();
        buffer.finished = true;
      }),
  });
}

/**
 * Returns whether it stopped for want of bytes. A function of its own, because V8 optimises a hot loop in mid-run, and
 * would throw that code away at every chunk on meeting rarely run code behind the loop.
 */
function emitFrames<T>(driver: Driver<T>, buffer: ByteBuffer, valve: Valve, subscriber: Subscriber<T>): boolean {
  while (!valve.held && !subscriber.closed) {
    const frame = driver.next(buffer);
    if (frame === NEED_MORE) return true;
    subscriber.next(frame);
  }
  return false;
}
