import type { OperatorFunction } from 'rxjs';
import type { ServerSentEvent } from '../../codecs/server-sent-event/event-fields.js';
import { type ServerSentEventOptions, serverSentEvent } from '../../codecs/server-sent-event/server-sent-event.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';

/** Emits the events of a `text/event-stream` body. See {@link serverSentEvent}. */
export function serverSentEvents(options?: ServerSentEventOptions): OperatorFunction<Chunk, ServerSentEvent> {
  return decode(serverSentEvent(options));
}
