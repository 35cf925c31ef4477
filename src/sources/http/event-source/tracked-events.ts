import { readFields, type ServerSentEvent, type StreamState } from '../../../codecs/server-sent-event/event-fields.js';
import { type ServerSentEventOptions, serverSentEvent } from '../../../codecs/server-sent-event/server-sent-event.js';
import { NEED_MORE, type ReadCodec, SKIP } from '../../../core/codec.js';
import { decodeUtf8Leniently } from '../../../core/platform.js';

const ENDS_WITH_BLANK_LINE = /(\n[\r\n]|\r\r)$/;

/**
 * The events of one response, which keep `position` up to date. A block without data gives no event, and yet counts:
 * many servers start with `retry: 500` alone, or send an `id` alone before they hang up.
 */
export function trackedEvents(options: ServerSentEventOptions, position: StreamState): ReadCodec<ServerSentEvent> {
  const codec = serverSentEvent({ ...options, lastEventId: position.id });
  return {
    maxBytes: codec.maxBytes,
    decoder() {
      const decode = codec.decoder();
      return (input) => {
        const { bytes, start, length } = input;
        const result = decode(input);
        if (result !== SKIP && result !== NEED_MORE) {
          position.id = result.id;
          position.retry = result.retry ??= position.retry;
        } else if (result === SKIP || input.ended) {
          const size = result === SKIP ? length - input.length : length;
          if (size > 1) applySkipped(decodeUtf8Leniently(bytes.subarray(start, start + size)), position);
        }
        return result;
      };
    },
  };
}

/** As in `EventSource`, an `id` counts once its block is whole, and a `retry` once its line is. */
function applySkipped(text: string, position: StreamState): void {
  const after = { ...position };
  readFields(text.slice(0, Math.max(text.lastIndexOf('\n'), text.lastIndexOf('\r')) + 1), after);
  position.retry = after.retry;
  if (ENDS_WITH_BLANK_LINE.test(text)) position.id = after.id;
}
