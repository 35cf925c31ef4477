import type { Duplex } from 'node:stream';
import { Observable } from 'rxjs';
import { Connection } from '../../../connection/connection.js';
import { type ConnectionOptions, type Settings, settingsOf } from '../../../connection/options.js';
import { emitOnly } from '../../../connection/ownership.js';
import type { Done } from '../../../core/callbacks.js';
import { AnyStreamTransport } from './any-stream-transport.js';
import { closePort, isSerialPort, leasePort, type SerialPort, whenOpen } from './serial-port.js';
import { dispose } from './stream-commands.js';
import { streamFactory } from './stream-factory.js';
import type { DuplexLike } from './stream-like.js';

/**
 * A source of one connection over any `Duplex` of bytes, such as a serial port or an SSH channel. A stream serves one
 * subscription; give a function to make a new one for each, as `reconnect` needs. A port of the `serialport` package
 * is emitted once it is open, and closed with the connection.
 */
export function fromDuplex<D extends DuplexLike = Duplex>(
  duplex: D | (() => D),
  options: ConnectionOptions = {},
): Observable<Connection<D>> {
  const make = streamFactory(duplex, 'Duplex');
  const settings = settingsOf(options);
  return new Observable((subscriber) => {
    const stream = make() as D & Duplex;
    let emitted = false;
    subscriber.add(() => emitted || dispose(stream));
    whenOpen(
      stream,
      () => !subscriber.closed,
      (failure) => {
        if (failure) return subscriber.error(failure.error);
        emitted = true;
        emitOnly(subscriber, connectionOver(stream, settings));
      },
    );
  });
}

function connectionOver<D extends Duplex>(stream: D, settings: Settings): Connection<D> {
  if (!isSerialPort(stream)) return new Connection(new AnyStreamTransport(stream, stream, stream), settings);
  const transport = new SerialTransport(stream, stream, stream);
  const connection = new Connection(transport, settings);
  transport.connection = connection;
  if (!connection.endpoint.over) leasePort(stream, () => connection.endpoint.closing);
  return connection;
}

class SerialTransport<Port extends SerialPort> extends AnyStreamTransport<Port> {
  connection: Connection | undefined;

  /** A serial line has no end to wait for, so a close is over when the last byte has left and the port is free. */
  override end(done: Done): void {
    const port = this.handle;
    const endpoint = this.connection?.endpoint;
    if (!endpoint?.closing || !port.isOpen) return void super.end(done);
    port.drain(async (error) => {
      done(error);
      await closePort(port);
      endpoint.transportClosed();
    });
  }
}
