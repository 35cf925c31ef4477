// When to ask again, and for what. HTTP and its promises stay behind `Dial`, so this runs in virtual time.

import { concat, defer, EMPTY, Observable, Subscription } from 'rxjs';
import type { ServerSentEvent, StreamState } from '../../../codecs/server-sent-event/event-fields.js';
import { type ServerSentEventOptions, serverSentEvent } from '../../../codecs/server-sent-event/server-sent-event.js';
import type { Chunk } from '../../../core/bytes.js';
import { WireError } from '../../../core/wire-error.js';
import { onAbort } from '../../../deferred/abort.js';
import { subscribing } from '../../../flow/call-stack.js';
import { type Outlet, pausableSource } from '../../../flow/pausable-source.js';
import { Relay } from '../../../flow/relay.js';
import { decode } from '../../../operators/framing/decode.js';
import { type ReconnectOptions, reconnect, reconnectOptionsOf } from '../../../operators/sessions/reconnect.js';
import { redial } from './redial.js';
import { trackedEvents } from './tracked-events.js';

/** One request, on which a `Dial` notes what it learns. */
export interface Attempt {
  /** Where the stream stands. It is shared by all attempts. */
  readonly position: StreamState;
  /** Nothing may follow this attempt, whatever `when` says. */
  isLast: boolean;
  /** The error with which it failed to reach the server. */
  networkError?: unknown;
  /** Only kept alive: in Node, the signal of a `Request` stops working once that is collected. */
  requests?: unknown[];
  /** The server has begun an event stream. */
  opened(): void;
  /** Lets `signal` fail the whole stream, until the next attempt names another. */
  obey(signal: AbortSignal): void;
}

/** Makes one request, and gives its body. */
export type Dial = (attempt: Attempt) => Observable<Chunk>;

export interface ResumeOptions extends ServerSentEventOptions {
  reconnect?: ReconnectOptions | false;
}

/** The events of one body after another, as one pausable source. */
export function resumeEvents(dial: Dial, options: ResumeOptions): Observable<ServerSentEvent> {
  const retry = reconnectOptionsOf(options.reconnect);
  // Both are made again for each subscription, but bad options must throw now.
  serverSentEvent(options);
  reconnect(retry);

  return pausableSource((outlet) => {
    const position: StreamState = { id: options.lastEventId ?? '', retry: undefined };
    let latest: Attempt | undefined;
    let listening = Subscription.EMPTY;

    function obey(signal: AbortSignal): void {
      const cancel = (cause: unknown): void =>
        outlet.error(new WireError('ECANCELED', 'The request was aborted', { cause }));
      listening.unsubscribe();
      listening = new Subscription(onAbort(signal, cancel));
      outlet.add(listening);
    }

    function when(error: unknown): boolean {
      if (latest?.isLast) return false;
      if (retry.when) return retry.when(error);
      return (
        error === undefined || error === latest?.networkError || (error instanceof WireError && error.code === 'EPIPE')
      );
    }

    const attempt$ = defer(() => {
      const onOpen = subscribing()?.onOpen;
      const attempt: Attempt = { position, isLast: false, opened: () => onOpen?.(true), obey };
      latest = attempt;
      return concat(
        whileHeld(outlet),
        defer(() => dial(attempt)),
      ).pipe(decode(trackedEvents(options, position)));
    });
    const relay = new Relay(outlet, { name: 'fromServerSentEvents', hasRoom: () => !outlet.held });
    relay.subscribe(attempt$.pipe(redial<ServerSentEvent>({ ...retry, when }, position)), (event) => relay.push(event));
  });
}

/** Completes once nobody holds `outlet`. Otherwise each new response would get one event past a full consumer. */
function whileHeld(outlet: Outlet<unknown>): Observable<never> {
  if (!outlet.held) return EMPTY;
  return new Observable((subscriber) => outlet.valve.watch(() => outlet.held || subscriber.complete()));
}
