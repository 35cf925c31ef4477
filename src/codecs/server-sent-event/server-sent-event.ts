import { badArgument, checkHook } from '../../core/arguments.js';
import type { Codec } from '../../core/codec.js';
import { charsetOf } from '../shared/charset.js';
import { type FrameOptions, maxBytesOf } from '../shared/framing.js';
import { tailOf } from '../shared/terminators.js';
import { EventDecoder, type EventSettings } from './event-decoder.js';
import { type ServerSentEvent, type ServerSentEventInit, writeFields } from './event-fields.js';
import type { LineHooks } from './line-listener.js';

/** Options of {@link serverSentEvent}. `maxBytes` counts an event's lines, from its first field to its blank line. */
export interface ServerSentEventOptions extends FrameOptions, LineHooks {
  /** What an unfinished last event gives: `'error'` (`EPIPE`, the default), `'drop'` as in `EventSource`, or `'emit'`. */
  tail?: 'error' | 'emit' | 'drop';
  /** What invalid UTF-8 gives: `'replace'` for U+FFFD (the default, as in `EventSource`), or `'error'` (`EBADMSG`). */
  invalid?: 'error' | 'replace';
  /** The `id` of events until the stream sets one. When you resume, give the `Last-Event-ID` that you sent. */
  lastEventId?: string;
}

/**
 * The events of a `text/event-stream` body, by the rules of the WHATWG HTML standard. Comments and blocks without data
 * give no event, and `id` and `retry` carry over from one event to the next.
 *
 * ```text
 * event: tick\nid: 7\ndata: first line\ndata: second line\n\n
 * ```
 */
export function serverSentEvent(options: ServerSentEventOptions = {}): Codec<ServerSentEvent, ServerSentEventInit> {
  const { invalid = 'replace', lastEventId = '' } = options;
  if (typeof lastEventId !== 'string') throw badArgument('lastEventId', 'a string', lastEventId);
  const maxBytes = maxBytesOf(options);
  const settings: EventSettings = {
    maxBytes,
    tail: tailOf(options),
    charset: charsetOf({ invalid }),
    lastEventId,
    onComment: checkHook('onComment', options.onComment),
    onIgnored: checkHook('onIgnored', options.onIgnored),
  };
  return {
    maxBytes,
    decoder() {
      const events = new EventDecoder(settings);
      return (input) => events.decode(input);
    },
    encode: (value) => writeFields(value, maxBytes),
  };
}
