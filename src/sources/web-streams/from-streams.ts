import { Observable } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../connection/options.js';
import { emitOnly } from '../../connection/ownership.js';
import { ignore } from '../../core/callbacks.js';
import { perSubscription } from '../shared/per-subscription.js';
import { checkStreamPair, type StreamPair } from './stream-pair.js';
import { connectionOver } from './stream-pair-transport.js';

/**
 * A source of one connection over a pair of Web Streams, such as a WebTransport stream. `end()` closes the writable
 * side. When the connection is over, both streams are finished and unlocked, even if a read was pending.
 *
 * @example
 * fromStreams(() => transport.createBidirectionalStream()).pipe(session((c) => c.pipe(lines())));
 *
 * @param streams A pair, which serves one subscription, or a function that makes one for each, as `reconnect` needs.
 */
export function fromStreams<Pair extends StreamPair>(
  streams: Pair | (() => Pair | PromiseLike<Pair>),
  options: ConnectionOptions = {},
): Observable<Connection<Pair>> {
  if (typeof streams !== 'function') checkStreamPair(streams);
  const settings = settingsOf(options);
  const take = perSubscription<Pair | PromiseLike<Pair>>(streams);

  return new Observable((subscriber) => {
    const made = take();

    function adopt(pair: Pair): void {
      if (subscriber.closed) discard(checkStreamPair(pair));
      else emitOnly(subscriber, connectionOver(pair, settings, true));
    }

    if (!('then' in Object(made))) adopt(made as Pair);
    else
      Promise.resolve(made)
        .then(adopt)
        .catch((error) => subscriber.error(error));
  });
}

function discard({ readable, writable }: StreamPair): void {
  readable.cancel().catch(ignore);
  writable.abort().catch(ignore);
}
