// The layouts whose growth is measured: as `CODECS` in formats.js, and as `QUEUES` in queues.js.

import { from, lastValueFrom } from 'rxjs';
import { decode } from 'rxwire';
import { array, bytes, checksummed, crc32, sized, string, struct, uint, varint } from 'rxwire/layout';
import { cut } from '../support.js';
import { resp } from '../works/layouts-support.js';

/** Leaves room for the header, which counts against a layout's limit. */
const letters = (size) => 'x'.repeat(size - 16);

const filled =
  (layout, make = Buffer.from) =>
  (size) => [layout, { id: 1, data: make(letters(size)) }];

export const LAYOUT_FORMATS = {
  'layout, a region': filled(sized(varint(), { id: uint(8), data: bytes() })),
  'layout, an end mark': filled(struct({ id: uint(8), data: bytes({ end: '\r\n' }) })),
  'layout, a checksum': filled(checksummed({ id: uint(8), data: bytes({ size: uint(32) }) }, uint(32), crc32)),
  'layout, text in a region': filled(sized(varint(), { id: uint(8), data: string() }), String),
};

/** One frame of `count` items, in 1,460 B chunks. */
const itemsIn = (layout, item) => (count) => {
  const chunks = cut(Buffer.from(layout.encode(Array(count).fill(item))), 1460);
  return async () => {
    const { length } = await lastValueFrom(from(chunks).pipe(decode(layout)));
    if (length !== count) throw new Error(`Items: ${length}, not ${count}`);
  };
};

export const LAYOUT_SHAPES = {
  'counted items in one layout frame': itemsIn(array(string({ size: uint(8) }), { count: uint(32) }), 'item'),
  'records before an end mark in one layout frame': itemsIn(
    array({ id: uint(8), name: string({ end: 0 }) }, { end: 0 }),
    { id: 1, name: 'item' },
  ),
  'items in one recursive layout frame': itemsIn(resp, 'item'),
};
