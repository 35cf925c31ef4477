import { Observable } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import { type ConnectionOptions, settingsOf } from '../../connection/options.js';
import { emitOnly } from '../../connection/ownership.js';
import { badArgument, checkChoice, checkInteger } from '../../core/arguments.js';
import { ignore } from '../../core/callbacks.js';
import { WireError } from '../../core/wire-error.js';
import type { ReadableLike, WritableLike } from './stream-pair.js';
import { connectionOver } from './stream-pair-transport.js';

/** The settings of the line, as Web Serial's `open` takes them. */
export interface SerialLineOptions {
  /** Bits a second. */
  baudRate: number;
  /** Default 8. */
  dataBits?: 7 | 8;
  /** Default 1. */
  stopBits?: 1 | 2;
  /** Default `'none'`. */
  parity?: 'none' | 'even' | 'odd';
  /** Default `'none'`, with which pausing the input for long ends in an overrun. */
  flowControl?: 'none' | 'hardware';
  /** The size of the browser's own buffers, in bytes. Default 255. */
  bufferSize?: number;
}

/** Options of {@link connectSerial}. */
export interface ConnectSerialOptions extends SerialLineOptions, ConnectionOptions {}

/** What rxwire needs of a Web Serial `SerialPort`. */
export interface SerialPortLike {
  /** The input, or `null` while the port is closed or lost. */
  readonly readable: ReadableLike | null;
  /** The output, likewise. */
  readonly writable: WritableLike | null;
  /** Opens the port. */
  open(options: SerialLineOptions): Promise<void>;
  /** Closes the port, once both streams are unlocked. */
  close(): Promise<void>;
}

interface Tenancy {
  isLeaving(): boolean;
  /** Resolves when the port is closed again. */
  readonly over: Promise<void>;
}

/** A port refuses to open while it is still closing, so each user waits for the one before. */
const tenancies = /* @__PURE__ */ new WeakMap<SerialPortLike, Tenancy>();

/**
 * Opens a Web Serial port on each subscription, emits the connection, and closes the port when that is over.
 *
 * An overrun, or a parity, framing or break error, means that bytes are missing. It fails the connection behind the
 * whole frames, so that no frame spans the gap; `reconnect` then opens the port again.
 *
 * @param port A closed port, from `navigator.serial.requestPort()` or `getPorts()`.
 */
export function connectSerial<Port extends SerialPortLike>(
  port: Port,
  options: ConnectSerialOptions,
): Observable<Connection<Port>> {
  if (typeof port?.open !== 'function') throw badArgument('port', 'a SerialPort', port);
  const line = lineOptionsOf(options);
  const settings = settingsOf(options);

  return new Observable((subscriber) => {
    if (tenancies.get(port)?.isLeaving() === false) {
      throw new WireError('EBUSY', 'The port is in use by another connection; close that first, or use share()');
    }
    let connection: Connection<Port> | undefined;

    async function use(before: Promise<void> | undefined): Promise<void> {
      await before;
      if (subscriber.closed) return;
      await port.open(line);
      try {
        if (subscriber.closed) return;
        if (!port.readable || !port.writable) throw new WireError('EPIPE', 'The device was lost as the port opened');
        connection = connectionOver(port, settings, false);
        emitOnly(subscriber, connection);
        await connection.closed.catch(ignore);
      } finally {
        // A port that stays open says so at the next `open`.
        await port.close().catch(ignore);
      }
    }

    tenancies.set(port, {
      isLeaving: () => connection?.endpoint.closing ?? subscriber.closed,
      over: use(tenancies.get(port)?.over).catch((error) => subscriber.error(error)),
    });
  });
}

function lineOptionsOf(options: SerialLineOptions): SerialLineOptions {
  return {
    baudRate: checkInteger('baudRate', options?.baudRate, 1),
    dataBits: checkChoice('dataBits', options.dataBits ?? 8, [7, 8] as const),
    stopBits: checkChoice('stopBits', options.stopBits ?? 1, [1, 2] as const),
    parity: checkChoice('parity', options.parity ?? 'none', ['none', 'even', 'odd'] as const),
    flowControl: checkChoice('flowControl', options.flowControl ?? 'none', ['none', 'hardware'] as const),
    bufferSize: checkInteger('bufferSize', options.bufferSize ?? 255, 1),
  };
}
