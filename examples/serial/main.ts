// Reads a simulated buoy over a noisy serial line: `npx tsx examples/serial/main.ts`. It needs socat.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { interval, map, take } from 'rxjs';
import { decode, writeTo } from 'rxwire';
import { layCable, openPort } from './cable.js';
import { transmissions } from './device.js';
import { type Message, message } from './protocol.js';

function describe(received: Message): string {
  if (!('kind' in received))
    return `Position: ${received.latitude} ${received.northSouth}, ${received.longitude} ${received.eastWest}`;
  if (received.kind === 'waves') return `#${received.sequence} waves of ${received.metres.toFixed(1)} m`;
  const { sequence, celsius, beaufort, raining } = received;
  return `#${sequence} ${celsius.toFixed(1)} °C, wind force ${beaufort}${raining ? ', rain' : ''}`;
}

const folder = mkdtempSync(join(tmpdir(), 'buoy-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
const { socat, near, far } = await layCable(folder);
const [port, buoy] = await Promise.all([openPort(near), openPort(far)]);

const sent = transmissions();
const sending = interval(20)
  .pipe(
    map(() => sent.next().value.bytes),
    writeTo(buoy),
  )
  .subscribe();

const noisy = message(({ offset, length }) => console.log(`Skipped ${length} bytes at ${offset}`));
await port.pipe(decode(noisy), take(40), map(describe)).forEach(console.log);

sending.unsubscribe();
for (const end of [port, buoy]) end.close();
await Promise.all([port.closed, buoy.closed]);
socat.destroy();
