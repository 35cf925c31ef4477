import { lastValueFrom, takeWhile, toArray } from 'rxjs';
import { decode, fromIterable, writeTo } from 'rxwire';
import { expect, onTestFinished, test } from 'vitest';
import { layCable, openPort } from '../../examples/serial/cable.js';
import { transmissions } from '../../examples/serial/device.js';
import { frame, message, sentence } from '../../examples/serial/protocol.js';
import { viaOperator } from '../support/decoding.js';
import { outputOf, startScript, tempFolder } from './support/processes.js';

const COUNT = 2000;

test('every undamaged frame of 2,000 arrives, in order, and no damaged one does', async () => {
  const { socat, near, far } = await layCable(tempFolder());
  onTestFinished(() => socat.destroy());
  const [port, buoy] = await Promise.all([openPort(near), openPort(far)]);
  onTestFinished(() => [port, buoy].forEach((end) => void end.destroy()));
  const device = transmissions();
  const sent = Array.from({ length: COUNT }, () => device.next().value);
  // A line has no end, so good frames go on after the last one, as far as a false length could reach.
  const trailer = Array(8).fill(frame.encode({ sequence: COUNT, kind: 'waves', metres: 0, seconds: 0 }));
  fromIterable([...sent.map(({ bytes }) => bytes), ...trailer])
    .pipe(writeTo(buoy))
    .subscribe({ error() {} });

  let skipped = 0;
  const received = await lastValueFrom(
    port.pipe(
      decode(message(({ length }) => (skipped += length))),
      takeWhile(({ sequence }) => sequence !== COUNT),
      toArray(),
    ),
  );

  const damaged = sent.filter((each) => each.damaged);
  expect(received).toEqual(sent.filter((each) => !each.damaged).map((each) => each.message));
  expect(skipped).toBe(damaged.reduce((sum, { bytes }) => sum + bytes.length, 0));
  expect([sent[0].damaged, damaged.length > 150, damaged.some((each) => 'latitude' in each.message)]).toEqual([
    true,
    true,
    true,
  ]);
});

test('the checksum of a sentence is that of NMEA 0183', () => {
  const known = '$GPGLL,4916.45,N,12311.12,W,225444,A*31\r\n';
  expect(viaOperator(sentence, [known]).frames).toEqual([
    { latitude: '4916.45', northSouth: 'north', longitude: '12311.12', eastWest: 'west', time: '225444' },
  ]);
});

test('the example prints readings, positions and what it skipped, and exits', async () => {
  const output = await outputOf(await startScript('examples/serial/main.ts'));
  expect(output).toMatch(/^Skipped \d+ bytes at 0\n#1 .* °C.*\n#2 waves.*\nPosition: /);
});
