// Writing to, ending and freeing a stream of any kind, as `stream.pipeline` does.

import { Buffer } from 'node:buffer';
import { finished, type Readable, type Writable } from 'node:stream';
import type { Done } from '../../../core/callbacks.js';
import { closeError, confirmsWrites } from '../shared/stream-state.js';
import { closePort, isSerialPort } from './serial-port.js';

/** Each stream gets one `drain` listener for good: `compression` moves it to where it cannot be removed. */
const awaitingDrain = /* @__PURE__ */ new WeakMap<Writable, Done[]>();

/** Node's streams of bytes make a `Buffer` of what they are given. The others only expect one. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Calls `done` when the chunk is taken, or with a stream that cannot tell, when it has room for more. */
export function writeChunk(stream: Writable, chunk: unknown, done: Done): boolean {
  if (confirmsWrites(stream)) {
    stream.write(chunk, (error) => done(error ? causeOf(stream, error) : undefined));
    return stream.writableLength === 0 && stream.writable;
  }
  let settled = false;
  const settle: Done = (error) => {
    if (settled) return;
    settled = true;
    done(error);
  };
  const hasRoom = stream.write(chunk, (error) => error && settle(causeOf(stream, error))) !== false;
  // Not at once, so that a burst is gathered, and an endless source lets the stream's own ticks run.
  if (hasRoom) process.nextTick(settle);
  else whenDrained(stream, settle);
  return false;
}

/** From Node 22 on, a write to a response whose client has left fails with ECANCELED, as if we had given up. */
function causeOf(stream: Writable, error: NodeJS.ErrnoException): unknown {
  return error.code === 'ECANCELED' && error.syscall ? closeError(stream, error) : (stream.errored ?? error);
}

function whenDrained(stream: Writable, done: Done): void {
  const waiting = awaitingDrain.get(stream) ?? [];
  waiting.push(done);
  if (awaitingDrain.has(stream)) return;
  awaitingDrain.set(stream, waiting);
  stream.on('drain', () => {
    for (const each of waiting.splice(0)) each();
  });
}

/** Calls `done` when all is flushed, and a file is closed too. */
export function endStream(stream: Writable, done: Done): void {
  finished(stream, { readable: false }, done);
  stream.end();
}

/** Frees a stream that is no longer wanted, and nothing that it shares with others. */
export function dispose(stream: Readable | Writable): void {
  // Destroying it would destroy the socket that the response needs. Node too discards a body that nobody reads.
  if (isServerRequest(stream)) return void stream.resume();
  if (isSerialPort(stream)) closePort(stream);
  if (typeof stream.destroy === 'function') stream.destroy();
  else (stream as { close?(): void }).close?.();
}

function isServerRequest(stream: Readable | Writable): stream is Readable {
  const { httpVersion, method } = stream as { httpVersion?: unknown; method?: unknown };
  return typeof httpVersion === 'string' && typeof method === 'string';
}
