// Numbers of a fixed width, to and from bytes that are known to be there.

import type { Read } from '../engine/coder.js';

export interface Access<T> {
  get(bytes: Uint8Array, at: number): T;
  put(bytes: Uint8Array, at: number, value: T): void;
}

/** Reads `fresh` bytes. A field that starts inside a byte begins one `behind` them. */
export function fixedReader(fresh: number, behind: number, get: Access<unknown>['get'], path: string): Read {
  return (cursor) => {
    const { at } = cursor;
    if (at + fresh > cursor.end) return cursor.lack(fresh, path);
    cursor.at = at + fresh;
    return get(cursor.bytes, at - behind);
  };
}

const BIG_WORD: Access<number> = {
  get: (bytes, at) => (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3],
  put(bytes, at, value) {
    bytes[at] = value >> 24;
    bytes[at + 1] = value >> 16;
    bytes[at + 2] = value >> 8;
    bytes[at + 3] = value;
  },
};

const LITTLE_WORD: Access<number> = {
  get: (bytes, at) => bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24),
  put(bytes, at, value) {
    bytes[at] = value;
    bytes[at + 1] = value >> 8;
    bytes[at + 2] = value >> 16;
    bytes[at + 3] = value >> 24;
  },
};

/** An integer of `size` whole bytes. The common sizes have no loop. */
export function integerAccess(size: number, signed: boolean, little: boolean): Access<number> {
  if (size === 1) {
    return {
      get: signed ? (bytes, at) => (bytes[at] << 24) >> 24 : (bytes, at) => bytes[at],
      put(bytes, at, value) {
        bytes[at] = value;
      },
    };
  }
  const [high, low, step] = little ? [size - 1, 0, -1] : [0, size - 1, 1];
  if (size === 2) {
    return {
      get: signed
        ? (bytes, at) => ((bytes[at + high] << 24) >> 16) | bytes[at + low]
        : (bytes, at) => (bytes[at + high] << 8) | bytes[at + low],
      put(bytes, at, value) {
        bytes[at + high] = value >> 8;
        bytes[at + low] = value;
      },
    };
  }
  if (size === 4) {
    const { get, put } = little ? LITTLE_WORD : BIG_WORD;
    return { get: signed ? get : (bytes, at) => get(bytes, at) >>> 0, put };
  }
  return {
    get(bytes, at) {
      let value = signed ? (bytes[at + high] << 24) >> 24 : bytes[at + high];
      for (let count = 1; count < size; count++) value = value * 256 + bytes[at + high + count * step];
      return value;
    },
    put(bytes, at, value) {
      for (let count = 0, rest = value; count < size; count++, rest = Math.floor(rest / 256)) {
        bytes[at + low - count * step] = rest;
      }
    },
  };
}

/** An integer of `bits` bits, behind the first `bit` bits of a byte. Writing leaves the bits around it alone. */
export function bitAccess(bit: number, bits: number, signed: boolean): Access<number> {
  const last = Math.ceil((bit + bits) / 8) - 1;
  /** The bits of the last byte that are not the field's. */
  const spare = 8 * (last + 1) - bit - bits;
  const lastScale = 1 << (8 - spare);
  const firstMask = 0xff >> bit;
  const lastMask = (0xff << spare) & (last === 0 ? firstMask : 0xff);
  const first = (byte: number): number => (signed ? (byte << (24 + bit)) >> (24 + bit) : byte & firstMask);
  return {
    get(bytes, at) {
      let value = first(bytes[at]);
      if (last === 0) return value >> spare;
      for (let index = 1; index < last; index++) value = value * 256 + bytes[at + index];
      return value * lastScale + (bytes[at + last] >> spare);
    },
    put(bytes, at, value) {
      bytes[at + last] = (bytes[at + last] & ~lastMask) | ((value << spare) & lastMask);
      if (last === 0) return;
      let rest = Math.floor(value / lastScale);
      for (let index = last - 1; index > 0; index--, rest = Math.floor(rest / 256)) bytes[at + index] = rest;
      bytes[at] = (bytes[at] & ~firstMask) | (rest & firstMask);
    },
  };
}

/**
 * A float or a bigint of 4 or 8 bytes. It passes through a small big-endian view, which is cheaper than a `DataView`
 * for each chunk.
 */
export function wideAccess<T>(
  size: number,
  little: boolean,
  load: (view: DataView) => T,
  store: (view: DataView, value: T) => void,
): Access<T> {
  const view = new DataView(new ArrayBuffer(8));
  const { get, put } = little ? LITTLE_WORD : BIG_WORD;
  const [high, low] = little ? [size - 4, 0] : [0, 4];
  return {
    get(bytes, at) {
      view.setInt32(0, get(bytes, at + high));
      if (size === 8) view.setInt32(4, get(bytes, at + low));
      return load(view);
    },
    put(bytes, at, value) {
      store(view, value);
      put(bytes, at + high, view.getInt32(0));
      if (size === 8) put(bytes, at + low, view.getInt32(4));
    },
  };
}
