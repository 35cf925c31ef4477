// Invariant: what has been emitted is the start of the body of one successful response.

import { defer, filter, map, type OperatorFunction } from 'rxjs';
import { describe } from '../core/arguments.js';
import { WireError } from '../core/wire-error.js';

/** The fields of an `HttpEvent`. They are described by shape, so that `@angular/common` is no peer. */
interface HttpEventLike {
  readonly type: number;
  readonly ok?: boolean;
  readonly loaded?: number;
  readonly partialText?: string;
  readonly body?: string | null;
}

/** The values of `HttpEventType`. */
const SENT = 0;
const RESPONSE_HEADER = 2;
const DOWNLOAD_PROGRESS = 3;
const RESPONSE = 4;

/** A byte-order mark and most of a character give no text yet. */
const MOST_BYTES_WITHOUT_TEXT = 6;
const NEEDS = "httpChunks() needs the options { observe: 'events', responseType: 'text', reportProgress: true }";

/**
 * Turns the events of an `HttpClient` request into the pieces of its body as they arrive, so that interceptors apply to
 * a streamed response. The body of an error status is not emitted: it is in the `HttpErrorResponse`.
 *
 * `HttpClient` cannot pause, and keeps the whole text until the response ends, so this is not for endless streams.
 *
 * @example
 * http
 *   .post('/ask', question, { observe: 'events', responseType: 'text', reportProgress: true })
 *   .pipe(httpChunks(), serverSentEvents());
 */
export function httpChunks(): OperatorFunction<HttpEventLike, string> {
  return (events) =>
    defer(() => {
      const body = new GrowingBody();
      return events.pipe(
        map((event) => body.advance(event)),
        filter((text) => text !== ''),
      );
    });
}

class GrowingBody {
  #emitted = '';
  #refused = false;

  /** Returns the text that `event` adds. */
  advance(event: HttpEventLike): string {
    if (typeof event?.type !== 'number') throw new TypeError(`${NEEDS}, but got ${describe(event)} for an event`);
    if (event.type === SENT || event.type === RESPONSE_HEADER) this.#restart(event);
    if (event.type === DOWNLOAD_PROGRESS && !this.#refused) return this.#progress(event);
    return event.type === RESPONSE ? this.#finish(event.body ?? '') : '';
  }

  /** An interceptor may send the request again, as after a 401. */
  #restart({ ok = true }: HttpEventLike): void {
    if (this.#emitted !== '') throw new WireError('EPIPE', 'The request was sent again in the middle of its response');
    this.#refused = !ok;
  }

  #progress({ partialText, loaded = 0 }: HttpEventLike): string {
    if (partialText === undefined && loaded > MOST_BYTES_WITHOUT_TEXT) throw new TypeError(NEEDS);
    // Some XMLHttpRequests show half a character as U+FFFD, and mend it when the rest arrives.
    const text = partialText ?? '';
    return this.#growTo(text.endsWith('\uFFFD') ? text.slice(0, -1) : text);
  }

  #finish(body: unknown): string {
    if (typeof body !== 'string') throw new TypeError(NEEDS);
    if (body.startsWith(this.#emitted)) return this.#growTo(body);
    throw new WireError('EBADMSG', 'An interceptor changed the body after its start had been emitted');
  }

  #growTo(text: string): string {
    const added = text.slice(this.#emitted.length);
    if (added !== '') this.#emitted = text;
    return added;
  }
}
