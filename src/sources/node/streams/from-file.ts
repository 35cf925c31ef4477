import { createReadStream } from 'node:fs';
import type { Observable } from 'rxjs';
import { badArgument, checkInteger, checkLimit } from '../../../core/arguments.js';
import { asPendingWork } from '../../../flow/pausable-source.js';
import { fromReadable } from './from-readable.js';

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
export function fromFile(
  path: string | URL,
  { start, end, readSize = 65_536 }: FileOptions = {},
): Observable<Uint8Array> {
  // Not `instanceof`: under jsdom, the global `URL` is not Node's.
  if (typeof path !== 'string' && typeof path?.href !== 'string') {
    throw badArgument('path', 'a string or a URL', path);
  }
  checkInteger('readSize', readSize, 1);
  if (start !== undefined) checkInteger('start', start);
  if (end !== undefined) checkLimit('end', end, start);
  return asPendingWork(fromReadable(() => createReadStream(path, { start, end, highWaterMark: readSize })));
}
