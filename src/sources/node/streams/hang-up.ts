// `serialport` notices an unplugged device only while it waits for input. If the line hangs up between two reads, each
// further read gives no bytes, and it tries again for ever.

import type { EventEmitter } from 'node:events';
import { clearInterval, setInterval } from 'node:timers';
import { isatty } from 'node:tty';
import type { Done } from '../../../core/callbacks.js';

export interface Unpluggable extends EventEmitter {
  readonly isOpen: boolean;
  readonly port?: { readonly fd?: number | null };
  close(done?: Done, disconnection?: Error): void;
}

const LOOK_EVERY_MS = 250;

/** Closes a port whose line has hung up, in the way that the port does when it notices that itself. */
export function watchForHangUp(port: Unpluggable): void {
  if (!port.isOpen) return void port.once('open', () => watchForHangUp(port));
  const fd = port.port?.fd;
  // A line that has hung up stops being a terminal. On Windows, and with a mock, it never was one.
  if (typeof fd !== 'number' || !isatty(fd)) return;
  const timer = setInterval(() => {
    if (!port.isOpen || isatty(fd)) return;
    port.close(undefined, Object.assign(new Error('The line has hung up'), { disconnected: true }));
  }, LOOK_EVERY_MS).unref();
  port.once('close', () => clearInterval(timer));
}
