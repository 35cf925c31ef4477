import { ignore } from '../../core/callbacks.js';
import { onAbort } from '../../deferred/abort.js';

/** A body under this size arrives whole, and so ends, even if nobody reads it. */
const READ_AHEAD_BYTES = 65_536;
/** A browser may give these an empty stream, with which no `Response` can be constructed. */
const BODILESS_STATUSES = [204, 205, 304];

/**
 * A stand-in for `response` that calls `onEnd` when the body has all arrived, has failed or is cancelled; a `Response`
 * does not tell that to anyone but its reader. If `signal` aborts before then, the body fails with its reason.
 */
export function watchBody(response: Response, signal: AbortSignal, onEnd: () => void): Response {
  if (!response.body || BODILESS_STATUSES.includes(response.status)) {
    onEnd();
    return response;
  }
  const reader = response.body.getReader();
  reader.closed.then(onEnd, onEnd);
  const body = new ReadableStream<Uint8Array>(
    {
      start(controller) {
        onAbort(signal, (reason) => {
          controller.error(reason);
          reader.cancel(reason).catch(ignore);
        });
      },
      async pull(controller) {
        try {
          const { done, value } = await reader.read();
          if (done) controller.close();
          else controller.enqueue(value);
        } catch (error) {
          // Failing now would discard what was read ahead. Each read of that pulls again, and meets the same error.
          if (controller.desiredSize === READ_AHEAD_BYTES) controller.error(error);
        }
      },
      cancel: (reason) => reader.cancel(reason).catch(ignore),
    },
    { highWaterMark: READ_AHEAD_BYTES, size: (chunk) => chunk.byteLength },
  );
  // A server can send a status that the constructor refuses.
  const status = response.status >= 200 && response.status <= 599 ? response.status : 500;
  return disguise(new Response(body, { status, headers: response.headers }), response);
}

/** Gives `copy`, and its clones, the facts of `original` that no constructor can set. */
function disguise(copy: Response, original: Response): Response {
  for (const key of ['url', 'redirected', 'type', 'status', 'statusText', 'headers'] as const) {
    Object.defineProperty(copy, key, { value: original[key], configurable: true });
  }
  const clone = (): Response => disguise(Response.prototype.clone.call(copy), original);
  return Object.defineProperty(copy, 'clone', { value: clone, configurable: true, writable: true });
}
