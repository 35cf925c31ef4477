// What all races of decoders share: the three ways that the input arrives, for each style of decoder.

import { once } from 'node:events';
import { createConnection } from 'node:net';
import { Subject } from 'rxjs';
import { session } from 'rxwire';
import { connect } from 'rxwire/node';
import { cut, startServer } from '../support.js';

const CHUNK_SIZES = { '64 KiB': 65_536, '1,460 B': 1460 };

/** `readers` maps each contestant to `{ memory(chunks, sink), tcp(address, sink) }`. */
export function readingWork({ name, units, frame, readers, targets }) {
  const makeData = () => Buffer.concat(Array.from({ length: units }, (_, index) => Buffer.from(frame(index))));
  const chunksOf = {};
  const toContestant =
    (reader) =>
    ({ mode, address }) => {
      if (mode === 'TCP') return { run: (sink) => reader.tcp(address, sink) };
      if (!chunksOf[mode]) {
        chunksOf[mode] = cut(makeData(), CHUNK_SIZES[mode]);
        // Otherwise the garbage of making the input is collected during a run, and sways how V8 allocates from then on.
        globalThis.gc();
      }
      return { run: (sink) => reader.memory(chunksOf[mode], sink) };
    };
  return {
    name,
    units,
    targets,
    modes: [...Object.keys(CHUNK_SIZES), 'TCP'],
    contestants: Object.fromEntries(Object.entries(readers).map(([key, reader]) => [key, toContestant(reader)])),
    serve() {
      const data = makeData();
      return startServer((socket) => socket.resume().end(data));
    },
  };
}

const drain = (values$, next) => new Promise((complete, error) => values$.subscribe({ next, complete, error }));

/** An rxwire operator: on a Subject in memory, and on a connection over TCP. */
export function operator(makeOperator) {
  return {
    memory: byPush((sink) => pushInto(makeOperator(), sink)).memory,
    tcp: (address, sink) => drain(connect(address).pipe(session(makeOperator())), sink),
  };
}

export function pushInto(rxOperator, sink) {
  const input = new Subject();
  const done = drain(input.pipe(rxOperator), sink);
  return { write: (chunk) => input.next(chunk), end: () => input.complete() ?? done };
}

/** A decoder that is handed each chunk: `make(sink)` gives `{ write, end }`. */
export function byPush(make) {
  return {
    async memory(chunks, sink) {
      const decoder = make(sink);
      // A Node stream starts to flow only on the next tick, and would otherwise queue everything.
      await new Promise(process.nextTick);
      for (const chunk of chunks) decoder.write(chunk);
      await decoder.end?.();
    },
    async tcp(address, sink) {
      const decoder = make(sink);
      await once(createConnection(address).on('data', decoder.write), 'end');
      await decoder.end?.();
    },
  };
}

/** A Node Transform stream. */
export function transform(make) {
  return byPush((sink) => {
    const stream = make().on('data', sink);
    return { write: (chunk) => stream.write(chunk), end: () => once(stream.end(), 'end') };
  });
}

/** A function from an iterable of chunks to an iterable of frames. */
export function iterable(decode) {
  return {
    memory(chunks, sink) {
      for (const frame of decode(chunks)) sink(frame);
    },
    async tcp(address, sink) {
      for await (const frame of decode(createConnection(address))) sink(frame);
    },
  };
}
