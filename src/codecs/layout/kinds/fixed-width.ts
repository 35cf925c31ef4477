// Numbers of a fixed width, to and from bytes that are known to be there.

import type { Coder } from '../engine/coder.js';
import type { Compiler } from '../engine/compiler.js';

/** Each function is kept tiny, so that the engine inlines all the fields of a record. */
export interface Access<T> {
  get(view: DataView, at: number): T;
  set(view: DataView, at: number, value: T): void;
}

/** The coder of a field of `bits` bits, of which any pattern is a value. `expected` says what `accepts` takes. */
export function fixedCoder<T>(
  compiler: Compiler,
  bits: number,
  { get, set }: Access<T>,
  accepts: (value: unknown) => boolean,
  expected: string,
): Coder {
  const { path, bit } = compiler;
  // A field that starts inside a byte begins one behind the bytes that it adds.
  const behind = bit > 0 ? 1 : 0;
  const size = Math.ceil((bit + bits) / 8) - behind;
  compiler.advance(bits);
  compiler.bit = (bit + bits) % 8;
  return {
    fixed: { size, behind, get, setter: { accepts, set } },
    read(cursor) {
      const { at } = cursor;
      if (at + size > cursor.end) return cursor.lack(size, path);
      cursor.at = at + size;
      return get(cursor.view, at - behind);
    },
    write(output, value) {
      if (!accepts(value)) throw output.mismatch(path, expected, value);
      const at = output.claim(size, path) - behind;
      set(output.view, at, value as T);
    },
  };
}

/** An integer of `size` whole bytes. */
export function integerAccess(size: number, signed: boolean, little: boolean): Access<number> {
  if (size === 1) {
    return {
      get: signed ? (view, at) => view.getInt8(at) : (view, at) => view.getUint8(at),
      set: (view, at, value) => view.setInt8(at, value),
    };
  }
  if (size === 2) {
    return {
      get: signed ? (view, at) => view.getInt16(at, little) : (view, at) => view.getUint16(at, little),
      set: (view, at, value) => view.setInt16(at, value, little),
    };
  }
  if (size === 4) {
    return {
      get: signed ? (view, at) => view.getInt32(at, little) : (view, at) => view.getUint32(at, little),
      set: (view, at, value) => view.setInt32(at, value, little),
    };
  }
  const [high, low, step] = little ? [size - 1, 0, -1] : [0, size - 1, 1];
  return {
    get(view, at) {
      let value = signed ? view.getInt8(at + high) : view.getUint8(at + high);
      for (let count = 1; count < size; count++) value = value * 256 + view.getUint8(at + high + count * step);
      return value;
    },
    set(view, at, value) {
      for (let count = 0, rest = value; count < size; count++, rest = Math.floor(rest / 256)) {
        view.setInt8(at + low - count * step, rest);
      }
    },
  };
}

/** An integer of `bits` bits, behind the first `bit` bits of a byte. Writing leaves the bits around it alone. */
export function bitAccess(bit: number, bits: number, signed: boolean): Access<number> {
  const last = Math.ceil((bit + bits) / 8) - 1;
  /** The bits of the last byte that are not the field's. */
  const spare = 8 * (last + 1) - bit - bits;
  const firstMask = 0xff >> bit;
  const lastMask = (0xff << spare) & (last === 0 ? firstMask : 0xff);
  const getFirst: Access<number>['get'] = signed
    ? (view, at) => (view.getUint8(at) << (24 + bit)) >> (24 + bit)
    : (view, at) => view.getUint8(at) & firstMask;
  if (last === 0) {
    return {
      get: (view, at) => getFirst(view, at) >> spare,
      set: (view, at, value) => setBits(view, at, lastMask, value << spare),
    };
  }
  const lastScale = 1 << (8 - spare);
  return {
    get(view, at) {
      let value = getFirst(view, at);
      for (let index = 1; index < last; index++) value = value * 256 + view.getUint8(at + index);
      return value * lastScale + (view.getUint8(at + last) >> spare);
    },
    set(view, at, value) {
      setBits(view, at + last, lastMask, value << spare);
      let rest = Math.floor(value / lastScale);
      for (let index = last - 1; index > 0; index--, rest = Math.floor(rest / 256)) view.setInt8(at + index, rest);
      setBits(view, at, firstMask, rest);
    },
  };
}

export function setBits(view: DataView, at: number, mask: number, bits: number): void {
  view.setInt8(at, (view.getUint8(at) & ~mask) | (bits & mask));
}
