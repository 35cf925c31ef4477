// A port of the `serialport` package is a Duplex with a life of its own: it opens some time after it is made, and
// `destroy()` leaves it open and locked.

import type { Duplex, Stream } from 'node:stream';
import { clearInterval, setInterval } from 'node:timers';
import { type Done, type Failure, ignore } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';
import { earlyFailureOf, forgetEarlyFailure } from '../shared/stream-state.js';
import { watchForHangUp } from './hang-up.js';

export interface SerialPort extends Duplex {
  readonly path: string;
  readonly isOpen: boolean;
  readonly opening: boolean;
  readonly closing: boolean;
  open(done: Done): void;
  close(done: Done): void;
  drain(done: Done): void;
}

interface Lease {
  isEnding(): boolean;
  readonly ended: Promise<void>;
  end(): void;
}

const EVENTS = ['open', 'close', 'error'];
const LOOK_EVERY_MS = 50;

/** The ports that are ours to close, until they are closed. */
const leases = /* @__PURE__ */ new Map<SerialPort, Lease>();
const closings = /* @__PURE__ */ new WeakMap<SerialPort, Promise<void>>();

export function isSerialPort(stream: Stream): stream is SerialPort {
  const { isOpen, opening, drain } = stream as Partial<SerialPort>;
  return typeof isOpen === 'boolean' && typeof opening === 'boolean' && typeof drain === 'function';
}

/**
 * Calls back when a port that is opening is open, or has failed to. For any other stream it calls back at once, also
 * for a port with `autoOpen: false`, which its owner may only open once it has the connection.
 */
export function whenOpen(stream: Stream, isWanted: () => boolean, callback: (failure?: Failure) => void): void {
  if (!isSerialPort(stream)) return void callback();
  watchForHangUp(stream);
  if (stream.isOpen || stream.opening) forgetEarlyFailure(stream);
  if (!stream.opening) return void callback(earlyFailureOf(stream));
  // `switchMap` and `repeat` dial again in the same turn in which they unsubscribe, while the old port has the lock.
  const rivals = [...leases].filter(([{ path }, lease]) => path === stream.path && lease.isEnding());

  async function open(port: SerialPort): Promise<Failure | undefined> {
    const failure = await settled(port);
    if (port.isOpen) return undefined;
    if (rivals.length === 0) return failure ?? { error: notOpened(port) };
    await Promise.all(rivals.map(([, lease]) => lease.ended));
    const error = isWanted() && (await new Promise((resolve) => port.open(resolve)));
    return error ? { error } : undefined;
  }

  void open(stream).then((failure) => isWanted() && callback(failure));
}

/** Tells later dials of the same path that {@link closePort} is coming, once `isEnding` says so. */
export function leasePort(port: SerialPort, isEnding: () => boolean): Lease {
  let end = ignore;
  const ended = new Promise<void>((resolve) => {
    end = resolve;
  });
  const lease = Object.assign(leases.get(port) ?? { ended, end }, { isEnding });
  leases.set(port, lease);
  return lease;
}

/** Closes a port, also one that is still opening. It never fails: a port that cannot be closed is gone. */
export function closePort(port: SerialPort): Promise<void> {
  async function close(): Promise<void> {
    const lease = leasePort(port, () => true);
    port.on('error', ignore);
    if (port.opening || port.closing) await settled(port);
    if (port.isOpen) await new Promise((resolve) => port.close(resolve));
    leases.delete(port);
    lease.end();
  }

  const closing = closings.get(port) ?? close();
  closings.set(port, closing);
  return closing;
}

/** Waits until a port is neither opening nor closing, and gives the error that it emitted then. */
function settled(port: SerialPort): Promise<Failure | undefined> {
  return new Promise((resolve) => {
    function look(error?: unknown): void {
      if (port.opening || port.closing) return;
      clearInterval(timer);
      for (const event of EVENTS) port.removeListener(event, look);
      resolve(error ? { error } : undefined);
    }
    // A port that was given a callback tells its failure to that alone.
    const timer = setInterval(look, LOOK_EVERY_MS);
    for (const event of EVENTS) port.on(event, look);
  });
}

function notOpened({ path }: SerialPort): WireError {
  return new WireError('EPIPE', `The serial port ${path} did not open; the callback that it was given has the reason`);
}
