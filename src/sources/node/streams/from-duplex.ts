import type { Duplex } from 'node:stream';
import { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import { StreamTransport } from '../shared/stream-transport.js';
import { streamFactory } from './stream-factory.js';

/**
 * A source of one connection over any Node `Duplex` of bytes, such as a serial port or an SSH channel. A stream serves
 * one subscription; give a function to make a new one for each, as `reconnect` needs.
 */
export function fromDuplex<D extends Duplex>(
  duplex: D | (() => D),
  options: ConnectionOptions = {},
): Observable<Connection<D>> {
  const make = streamFactory(duplex, ['read', 'write'], 'a Duplex');
  const settings = settingsOf(options);
  return new Observable((subscriber) => {
    const stream = make();
    emitOnly(subscriber, new Connection(new StreamTransport(stream, stream, stream), settings));
  });
}
