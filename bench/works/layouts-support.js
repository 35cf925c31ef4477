// What the races of layouts share.

import { from } from 'rxjs';
import { decode } from 'rxwire';
import { array, decimal, nullable, oneOf, recursive, string, struct } from 'rxwire/layout';
import { randomCases } from 'rxwire/testing';
import { packet } from '../dist/mqtt-protocol.js';
import { reply, statement } from '../dist/postgres-protocol.js';
import { cut } from '../support.js';
import { operator } from './reading.js';

const end = '\r\n';
const number = decimal({ end });

/** RESP 2, with the values that redis-parser gives. */
export const resp = recursive((self) =>
  oneOf(string({ size: 1 }), [
    ['+', string({ end }), (value) => value === 'OK'],
    ['$', nullable('-1\r\n', string({ size: number, end })), (value) => value === null || typeof value === 'string'],
    ['*', nullable('-1\r\n', array(self, { count: number })), Array.isArray],
    [':', number, (value) => typeof value === 'number'],
    ['-', struct({ error: string({ end }) }), (value) => 'error' in value],
  ]),
);

/** Calls `make` at the first use, which is before any timed run. */
export function lazy(make) {
  let made;
  return () => (made ??= make());
}

/** A real program has several layouts, which share the engine's call sites, so that it cannot suit them to one. */
const warmUpLayouts = lazy(() =>
  [packet, reply, statement].map((layout) => {
    const values = randomCases(layout, { count: 50 }).map(({ frames }) => frames[0]);
    const frames = Array.from({ length: 5000 }, (_, index) => layout.encode(values[index % values.length]));
    return from(cut(Buffer.concat(frames), 5000))
      .pipe(decode(layout))
      .subscribe();
  }),
);

export const decoding = (layout) => operator(() => warmUpLayouts() && decode(layout));

export const encoding = (layout) => () => warmUpLayouts() && layout.encode;

/** For contestants whose values differ in form: `report(value, sink)` gives the sink what they have in common. */
export function reporting({ memory, tcp }, report) {
  return {
    memory: (chunks, sink) => memory(chunks, (value) => report(value, sink)),
    tcp: (address, sink) => tcp(address, (value) => report(value, sink)),
  };
}

/** Each of `writers` gives a function from a value to its frame. `value(index, writer)` makes the values. */
export function writingWork({ name, units, value, writers, targets }) {
  const toContestant = (key, makeEncode) => () => {
    const encode = makeEncode();
    const values = Array.from({ length: 1000 }, (_, index) => value(index, key));
    return {
      run(sink) {
        for (let index = 0; index < units; index++) sink(encode(values[index % values.length]));
      },
    };
  };
  return {
    name,
    units,
    targets,
    // There are no chunks, but this is the table's column for work in memory.
    modes: ['64 KiB'],
    contestants: Object.fromEntries(Object.entries(writers).map(([key, each]) => [key, toContestant(key, each)])),
    serve: () => ({ stop() {} }),
  };
}
