import type { Observable } from 'rxjs';
import { badArgument, checkHook } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import { type Outlet, pausableSource } from '../../flow/pausable-source.js';
import { alreadyUsed } from '../shared/per-subscription.js';
import { pumpStream } from '../shared/pump.js';

/** How far a download has come. */
export interface DownloadProgress {
  /** The bytes of the body so far, after any decompression. */
  readonly loaded: number;
  /** The size of the body, where the headers tell it: there is a `Content-Length` and no `Content-Encoding`. */
  readonly total: number | undefined;
}

/** Options of {@link fromResponse}. */
export interface FromResponseOptions {
  /** Called just before each chunk is emitted. */
  onProgress?: (progress: DownloadProgress) => void;
}

/**
 * The body of an HTTP response, whatever its status, as a pausable byte source. A body cut short is `EPIPE`.
 * Unsubscribing aborts the download.
 *
 * @example
 * fromResponse((signal) => fetch(url, { signal })).pipe(jsonLines(), paced(save));
 *
 * @param response A response or a promise of one, which can be read once, or a function that fetches one for each
 * subscription; its `signal` aborts on unsubscribe.
 */
export function fromResponse(
  response: Response | PromiseLike<Response> | ((signal: AbortSignal) => Response | PromiseLike<Response>),
  { onProgress }: FromResponseOptions = {},
): Observable<Uint8Array> {
  checkHook('onProgress', onProgress);
  if (typeof response !== 'function' && !('then' in Object(response))) checkResponse(response as Response);
  return pausableSource((outlet) => {
    const controller = new AbortController();
    outlet.add(() => controller.abort());
    Promise.resolve(typeof response === 'function' ? response(controller.signal) : response)
      .then((arrived) => readBody(checkResponse(arrived), outlet, onProgress))
      .catch((error) => {
        if (!outlet.closed) outlet.error(error);
      });
  });
}

function readBody(response: Response, outlet: Outlet<Uint8Array>, onProgress: FromResponseOptions['onProgress']): void {
  const { body, type } = response;
  if (response.bodyUsed || body?.locked) throw alreadyUsed();
  if (!body) {
    outlet.complete();
    return;
  }
  let total = declaredSize(response.headers);
  let loaded = 0;
  const cutShort = (cause?: unknown): WireError => {
    const progress = total === undefined ? loaded : `${loaded} of ${total}`;
    return new WireError('EPIPE', `The response body was cut short after ${progress} bytes`, { cause });
  };
  pumpStream(body, outlet, {
    next(chunk) {
      loaded += chunk.byteLength;
      // Across origins, a browser shows the length of a compressed body but hides that it is compressed.
      if (total !== undefined && loaded > total) total = undefined;
      try {
        onProgress?.({ loaded, total });
      } catch (error) {
        return outlet.error(error);
      }
      outlet.next(chunk);
    },
    // Fetch reports a broken connection as a bare TypeError. A response made by hand has the type 'default'.
    error: (error) => outlet.error(error instanceof TypeError && type !== 'default' ? cutShort(error) : error),
    complete() {
      // A browser may give a HEAD or a 304 an empty stream, beside the length of the body that was left out.
      const lengthBinds = type === 'default' || (type === 'basic' && loaded > 0);
      if (lengthBinds && loaded < (total ?? 0)) outlet.error(cutShort());
      else outlet.complete();
    },
  });
}

function declaredSize(headers: Headers): number | undefined {
  const length = headers.get('content-length') ?? '';
  const encoding = headers.get('content-encoding') ?? 'identity';
  return /^\d+$/.test(length) && encoding.toLowerCase() === 'identity' ? Number(length) : undefined;
}

function checkResponse(response: Response): Response {
  if (typeof response?.headers?.get === 'function' && 'body' in response) return response;
  throw badArgument('response', 'a Response, a promise of one or a function that returns either', response);
}
