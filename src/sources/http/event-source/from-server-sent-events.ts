import { asyncScheduler, EMPTY, finalize, from, mergeMap, type Observable } from 'rxjs';
import type { ServerSentEvent } from '../../../codecs/server-sent-event/event-fields.js';
import type { ServerSentEventOptions } from '../../../codecs/server-sent-event/server-sent-event.js';
import { badArgument, checkChoice, checkFunction, checkObject } from '../../../core/arguments.js';
import { decodeLatin1, encodeUtf8 } from '../../../core/platform.js';
import type { ReconnectOptions } from '../../../operators/sessions/reconnect.js';
import { abortableRequest, type FetchArguments } from '../abortable-request.js';
import { fromResponse } from '../from-response.js';
import { isEventStream, refuse } from './event-stream-error.js';
import { type Attempt, resumeEvents } from './resume-events.js';

type Target = string | URL | Request;

/** Options of {@link fromServerSentEvents}, beside those of the codec. `lastEventId` is sent with the first request. */
export interface FromServerSentEventsOptions extends ServerSentEventOptions {
  /**
   * The options of `reconnect`, or `false` to ask only once. `minDelay` is 3,000 ms by default, and gives way to the
   * server's `retry`; `stableAfter` is 0. Without `when`, it asks again after an end or a network failure only.
   */
  reconnect?: ReconnectOptions | false;
  /** Says that the request is safe to send again, whatever its method. By default only a GET is. */
  idempotent?: boolean;
  /** Sends a request, and must honour its `signal`. The platform's `fetch` by default. */
  fetch?: (request: Request, init?: RequestInit) => PromiseLike<Response>;
}

const NO_CONTENT = 204;

/**
 * Server-sent events, as a cold, pausable source. It resumes a GET as `EventSource` does: it sends `Last-Event-ID`,
 * waits for the server's `retry`, and completes at a 204. A request of another method is sent once. A bad status or
 * content type is an `EventStreamError`. Unsubscribing aborts the request.
 *
 * @example
 * fromServerSentEvents('/prices').subscribe(({ data }) => console.log(data));
 *
 * @param request A URL, a `Request`, or a function that makes either for each attempt, as with a fresh token. It is
 * given the last event ID, or `''`, and may be `async`.
 */
export function fromServerSentEvents(
  request:
    | string
    | URL
    | Request
    | ((lastEventId: string) => string | URL | Request | PromiseLike<string | URL | Request>),
  options: FromServerSentEventsOptions = {},
): Observable<ServerSentEvent> {
  if (typeof request !== 'function') checkTarget(request);
  const { idempotent = false, fetch = (...given: FetchArguments) => globalThis.fetch(...given) } = checkObject(options);
  checkChoice('idempotent', idempotent, [true, false]);
  checkFunction('fetch', fetch);
  const scheduler = (options.reconnect || undefined)?.scheduler ?? asyncScheduler;

  async function send(attempt: Attempt, signal: AbortSignal): Promise<Response> {
    const target = checkTarget(typeof request === 'function' ? await request(attempt.position.id) : request);
    if (isRequest(target) && !signal.aborted) attempt.obey(target.signal);
    signal.throwIfAborted();
    const given = abortableRequest(copyOf(target), isRequest(target) ? undefined : { cache: 'no-store' }, signal);
    const [{ method, url, headers }] = given;
    attempt.requests = [target, ...given];
    attempt.isLast = !(idempotent || method === 'GET') || !/^https?:/.test(url);
    addHeaders(headers, attempt.position.id);
    try {
      return await fetch(...given);
    } catch (error) {
      attempt.networkError = error;
      throw error;
    }
  }

  function read(response: Response, attempt: Attempt): Observable<Uint8Array> {
    if (response.status === NO_CONTENT) {
      attempt.isLast = true;
      return EMPTY;
    }
    if (!isEventStream(response)) return refuse(response, scheduler);
    attempt.opened();
    return fromResponse(response);
  }

  function dial(attempt: Attempt): Observable<Uint8Array> {
    const controller = new AbortController();
    return from(send(attempt, controller.signal)).pipe(
      mergeMap((response) => read(response, attempt)),
      finalize(() => controller.abort()),
    );
  }

  return resumeEvents(dial, options);
}

function addHeaders(headers: Headers, lastEventId: string): void {
  if (!headers.has('accept')) headers.set('accept', 'text/event-stream');
  // A header's value is a string of bytes, and the standard asks for the id in UTF-8.
  const id = encodeUtf8(lastEventId);
  if (id.length > 0) headers.set('last-event-id', decodeLatin1(id, 0, id.length));
}

/** Sending a `Request` uses up its body. */
function copyOf(target: Target): Target {
  return isRequest(target) && target.body !== null ? target.clone() : target;
}

function isRequest(target: Target): target is Request {
  return typeof (target as Request).clone === 'function' && 'method' in (target as Request);
}

function checkTarget(target: Target): Target {
  if (typeof target === 'string' || (target && (isRequest(target) || typeof target.href === 'string'))) return target;
  throw badArgument('request', 'a URL, a Request or a function that returns either', target);
}
