import { catchError, EMPTY, map, type Observable, reduce, type SchedulerLike, takeUntil, takeWhile, timer } from 'rxjs';
import { concatBytes } from '../../../core/bytes.js';
import { textDecoder } from '../../../core/platform.js';
import { WireError } from '../../../core/wire-error.js';
import { fromResponse } from '../from-response.js';

const KEPT_BYTES = 1024;
const SHOWN_CHARACTERS = 200;
/** The body of a refusal may never end. */
const BODY_WAIT_MS = 1000;

/** The `EBADMSG` of a response that is no event stream: its status or its content type is wrong. */
export class EventStreamError extends WireError {
  /** The HTTP status. */
  readonly status: number;
  /** The response's headers, such as `Retry-After`. */
  readonly headers: Headers;
  /** The start of the body, as text: 1 KiB at most. */
  readonly body: string;

  /** @internal */
  constructor({ ok, status, headers }: Response, body: string) {
    const type = headers.get('content-type');
    const fault = ok ? `${type ? `the content type ${type}` : 'no content type'}` : `status ${status}`;
    const said = body === '' ? '' : `: ${JSON.stringify(body.slice(0, SHOWN_CHARACTERS))}`;
    super('EBADMSG', `Expected a text/event-stream, but the response has ${fault}${said}`);
    this.status = status;
    // Not enumerable, so that a logged error shows no cookies.
    this.headers = headers;
    Object.defineProperty(this, 'headers', { enumerable: false });
    this.body = body;
  }
}

export function isEventStream({ ok, headers }: Response): boolean {
  return ok && /^text\/event-stream\s*(;|$)/i.test(headers.get('content-type') ?? '');
}

/** Reads the start of the body, and fails with an {@link EventStreamError}. */
export function refuse(response: Response, scheduler: SchedulerLike): Observable<never> {
  let size = 0;
  return fromResponse(response).pipe(
    catchError(() => EMPTY),
    takeUntil(timer(BODY_WAIT_MS, scheduler)),
    takeWhile((chunk) => {
      size += chunk.length;
      return size < KEPT_BYTES;
    }, true),
    reduce(
      (start: Uint8Array, chunk) => concatBytes([start, chunk.subarray(0, KEPT_BYTES - start.length)]),
      new Uint8Array(),
    ),
    map((start) => {
      // With `stream`, a character that the limit has cut is left out.
      throw new EventStreamError(response, textDecoder('utf-8').decode(start, { stream: true }));
    }),
  );
}
