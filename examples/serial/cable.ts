// Two pseudo-terminals that socat joins, in place of a cable and two serial ports.

import { join } from 'node:path';
import { first, firstValueFrom } from 'rxjs';
import { lines, open } from 'rxwire';
import { fromDuplex, spawn } from 'rxwire/node';
import { SerialPort } from 'serialport';

/** With real hardware this is all you need: `path` is then such as `/dev/ttyUSB0` or `COM3`. */
export const openPort = (path: string) => open(fromDuplex(() => new SerialPort({ path, baudRate: 115_200 })));

/** Makes the two ends in `folder`. Close `socat` to pull the cable. */
export async function layCable(folder: string) {
  const [near, far] = ['near', 'far'].map((name) => join(folder, name));
  const socat = await open(spawn('socat', ['-d', '-d', `pty,rawer,link=${near}`, `pty,rawer,link=${far}`]));
  const ready = first((text: string) => text.includes('starting data transfer'));
  await firstValueFrom(socat.stderr.pipe(lines(), ready));
  return { socat, near, far };
}
