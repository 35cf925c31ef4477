// Plain hand-written loops, with no limits, checks or backpressure: the floor under any library.

import { StringDecoder } from 'node:string_decoder';
import { byPush } from './reading.js';

export function lineFloor(convert = (line) => line) {
  return byPush((sink) => {
    const decoder = new StringDecoder();
    let rest = '';
    return {
      write(chunk) {
        const text = decoder.write(chunk);
        let from = 0;
        for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', from)) {
          sink(convert(from === 0 ? rest + text.slice(0, end) : text.slice(from, end)));
          from = end + 1;
        }
        rest = from === 0 ? rest + text : text.slice(from);
      },
    };
  });
}

/** `split(bytes, sink)` emits the whole frames of `bytes`, and returns where the rest starts. */
function byteFloor(split) {
  return byPush((sink) => {
    let rest = Buffer.alloc(0);
    return {
      write(chunk) {
        const bytes = rest.length > 0 ? Buffer.concat([rest, chunk]) : chunk;
        rest = bytes.subarray(split(bytes, sink));
      },
    };
  });
}

/** `header(bytes, at, found)` sets `found.size`, and returns where the payload starts. */
function sizedFloor(header, trailer = 0) {
  const found = { size: 0 };
  return byteFloor((bytes, sink) => {
    const { buffer, byteOffset, length } = bytes;
    for (let at = 0; ; ) {
      const from = header(bytes, at, found);
      if (from + found.size + trailer > length) return at;
      sink(new Uint8Array(buffer, byteOffset + from, found.size));
      at = from + found.size + trailer;
    }
  });
}

export const fixedPrefixFloor = sizedFloor((bytes, at, found) => {
  found.size = at + 4 <= bytes.length ? bytes.readUInt32BE(at) : 0;
  return at + 4;
});

export const varintFloor = sizedFloor((bytes, start, found) => {
  let at = start;
  found.size = 0;
  for (let shift = 0; at < bytes.length; shift += 7) {
    found.size |= (bytes[at] & 0x7f) << shift;
    if (bytes[at++] < 0x80) return at;
  }
  return at + 1;
});

export const netstringFloor = sizedFloor((bytes, start, found) => {
  let at = start;
  for (found.size = 0; at < bytes.length && bytes[at] !== 0x3a; at++) found.size = found.size * 10 + bytes[at] - 0x30;
  return at + 1;
}, 1);

export const jsonFloor = byteFloor((bytes, sink) => {
  let from = 0;
  for (let at = 0, depth = 0, inString = false; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === 0x22) inString = !inString;
    else if (inString) at += byte === 0x5c ? 1 : 0;
    else if (byte === 0x7b) depth++;
    else if (byte === 0x7d && --depth === 0) {
      sink(JSON.parse(bytes.toString('utf8', from, at + 1)));
      from = at + 1;
    }
  }
  return from;
});

export const respFloor = byteFloor((bytes, sink) => {
  const text = bytes.toString('latin1');
  let at = 0;
  function value() {
    const end = text.indexOf('\r\n', at);
    if (end < 0) return undefined;
    const type = text[at];
    const body = text.slice(at + 1, end);
    at = end + 2;
    if (type === '+') return body;
    const size = Number(body);
    if (type === ':') return size;
    if (size < 0) return null;
    if (type === '*') return list(size);
    at += size + 2;
    return at > text.length ? undefined : text.slice(end + 2, at - 2);
  }
  function list(size) {
    const items = [];
    while (items.length < size) if (items[items.push(value()) - 1] === undefined) return undefined;
    return items;
  }
  let done = 0;
  for (let reply = value(); reply !== undefined; reply = value()) {
    sink(reply);
    done = at;
  }
  return done;
});
