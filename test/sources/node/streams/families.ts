// The stream libraries that people plug in, each behind the same three makers.

import * as node from 'node:stream';
import { Minipass } from 'minipass';
import readableStream2 from 'readable-stream-2';
import readableStream3 from 'readable-stream-3';
import streamx from 'streamx';
import through2 from 'through2';

/** `sink(take)` passes each chunk to `take(chunk, done)`, and `through()` changes nothing. */
const likeNode = ({ Writable, PassThrough }) => ({
  sink: (take, options) => new Writable({ ...options, write: (chunk, _, done) => take(chunk, done) }),
  through: (options) => new PassThrough(options),
});

export const families = {
  node: likeNode(node),
  'readable-stream 2': likeNode(readableStream2),
  'readable-stream 3': likeNode(readableStream3),
  through2: {
    sink: (take, options = {}) => through2(options, (chunk, _, done) => take(chunk, done)),
    through: (options = {}) => through2(options),
  },
  streamx: {
    sink: (take) => new streamx.Writable({ write: take }),
    through: () => new streamx.PassThrough(),
  },
  minipass: minipass({}),
  'asynchronous minipass': minipass({ async: true }),
};

function minipass(defaults) {
  const through = (options) => new Minipass({ ...defaults, ...options });
  return {
    through,
    sink(take, options) {
      const stream = through(options);
      const inner = families.node.sink(take, { ...options, highWaterMark: 1 });
      stream.pipe(inner.on('error', (error) => stream.destroy(error)));
      return stream;
    },
  };
}

/** A stream of the kind from before Node 0.10: events, `pipe` and no state. */
export function classicStream() {
  const stream = Object.assign(new node.Stream(), { readable: true, writable: true, closedByUser: false });
  return Object.assign(stream, {
    write: (chunk) => void stream.emit('data', chunk),
    end: () => {
      Object.assign(stream, { readable: false, writable: false });
      for (const event of ['end', 'close']) stream.emit(event);
    },
    close: () => Object.assign(stream, { closedByUser: true }),
  });
}
