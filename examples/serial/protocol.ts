// A weather buoy with a GPS receiver. Its own binary frames and the receiver's NMEA sentences share one serial line.

import { firstOf, resync, type SkippedBytes } from 'rxwire';
import {
  checksummed,
  constant,
  crc16CcittFalse,
  enumOf,
  flag,
  float,
  type Infer,
  sized,
  string,
  struct,
  uint,
  variant,
} from 'rxwire/layout';

const report = variant('kind', uint(8), {
  weather: [
    1,
    { heaterOn: flag(), raining: flag(), lowBattery: flag(), beaufort: uint(5) },
    { celsius: float(32), hectopascals: float(32) },
  ],
  waves: [2, { metres: float(32), seconds: float(32) }],
});

/**
 * ```text
 * +-------+--------+----------+------+--------+--------+
 * | AA 55 | length | sequence | kind | fields | CRC-16 |
 * +-------+--------+----------+------+--------+--------+
 *         |<------------ checked ------------>|
 * ```
 */
export const frame = struct(
  constant([0xaa, 0x55]),
  checksummed(sized(uint(8), struct({ sequence: uint(16) }, report)), uint(16), crc16CcittFalse),
);

const ascii = (size: number) => string({ size, encoding: 'latin1' });
const comma = constant(',');

/** Two equal characters can drop out without changing an XOR, so the widths of the fields are a second check. */
const position = struct(
  constant('GPGLL,'),
  { latitude: ascii(7) },
  comma,
  { northSouth: enumOf(ascii(1), { north: 'N', south: 'S' }) },
  comma,
  { longitude: ascii(8) },
  comma,
  { eastWest: enumOf(ascii(1), { east: 'E', west: 'W' }) },
  comma,
  { time: ascii(6) },
  constant(',A*'),
);

/** The XOR of all between `$` and `*`, as two hex digits. */
function nmeaChecksum(upToStar: Uint8Array): string {
  const sum = upToStar.subarray(0, -1).reduce((all, byte) => all ^ byte, 0);
  return sum.toString(16).toUpperCase().padStart(2, '0');
}

/** `$GPGLL,4916.45,N,12311.12,W,225444,A*31`, and CR LF. */
export const sentence = struct(constant('$'), checksummed(position, ascii(2), nmeaChecksum), constant('\r\n'));

export type Message = Infer<typeof frame> | Infer<typeof sentence>;

/** The longest sentence that NMEA 0183 allows. No frame is longer, so a false length delays no more than this. */
const LONGEST = 82;

/** Reads both kinds, and finds the next good one after any damage. */
export const message = (onSkip: (skipped: SkippedBytes) => void) =>
  resync(firstOf(frame, sentence), { maxBytes: LONGEST, onSkip });
