import { Buffer } from 'node:buffer';
import { close, open, read } from 'node:fs';
import type { Observable } from 'rxjs';
import { badArgument, checkInteger, checkLimit } from '../../../core/arguments.js';
import { ignore } from '../../../core/callbacks.js';
import { asPendingWork, type Outlet, pausableSource } from '../../../flow/pausable-source.js';
import { warn } from '../shared/warn.js';

/** Options of {@link fromFile}. */
export interface FileOptions {
  /** The position of the first byte. Default 0. */
  start?: number;
  /** The position of the last byte, as in `fs.createReadStream`. Default `Infinity`, the end of the file. */
  end?: number;
  /** How many bytes to read at a time. Default 64 KiB. */
  readSize?: number;
}

/** A pausable source of the bytes of a file, which is opened for each subscription and closed with it. */
export function fromFile(path: string | URL, options: FileOptions = {}): Observable<Uint8Array> {
  const { start, end = Infinity, readSize = 65_536 } = options;
  if (typeof options === 'string') warn('fromFile gives bytes and takes no encoding; give that to textLines or toUtf8');
  // Not `instanceof`: under jsdom, the global `URL` is not Node's.
  if (typeof path !== 'string' && typeof path?.href !== 'string') {
    throw badArgument('path', 'a string or a URL', path);
  }
  checkInteger('readSize', readSize, 1);
  if (start !== undefined) checkInteger('start', start);
  checkLimit('end', end, start);
  return asPendingWork(
    pausableSource((outlet) =>
      open(path, 'r', (error, fd) => (error ? outlet.error(error) : readFrom(fd, start, end, readSize, outlet))),
    ),
  );
}

/** Reads one chunk ahead of the outlet. It does without a `ReadStream`, which is slow to warm up. */
function readFrom(
  fd: number,
  start: number | undefined,
  end: number,
  readSize: number,
  outlet: Outlet<Uint8Array>,
): void {
  let position = start ?? 0;
  let reading = false;
  /** What the last read brought, until the outlet is open. */
  let emit: (() => void) | undefined;

  function readNext(): void {
    reading = true;
    const room = Buffer.allocUnsafeSlow(Math.min(readSize, end + 1 - position));
    // A pipe has no positions, so none is given unless the user has asked for one.
    read(fd, room, 0, room.length, start === undefined ? null : position, (error, size) => {
      reading = false;
      if (outlet.closed) return close(fd, ignore);
      emit = () => (error ? outlet.error(error) : size === 0 ? outlet.complete() : pass(room, size));
      flush();
    });
  }

  function pass(room: Buffer, size: number): void {
    position += size;
    readNext();
    // A short read is copied, as the rest of its room is memory that was never cleared.
    outlet.next(size === room.length ? room : Buffer.alloc(size, room));
  }

  function flush(): void {
    const waiting = emit;
    if (!waiting || outlet.held) return;
    emit = undefined;
    waiting();
  }

  if (outlet.closed) return void close(fd, ignore);
  // A read that is under way could otherwise land on another file that has been given the same number.
  outlet.add(() => reading || close(fd, ignore));
  outlet.onChange = flush;
  readNext();
}
