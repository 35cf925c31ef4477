// The encoder of cbor-x cannot be used: it writes integers over 32 bits as floats, and what it does not know as maps.

import { ByteWriter } from '../shared/byte-writer.js';
import { cannotEncode } from '../shared/framing.js';
import { describeType, isPlainObject, nestsTooDeeply, typeName } from '../shared/nested-values.js';
import * as heads from './heads.js';

let floatBits: DataView | undefined;

/** The CBOR of a value, with definite lengths and the shortest heads. Throws unless it would read back the same. */
export function writeItem(root: unknown, maxBytes: number, maxDepth: number): Uint8Array {
  const out = new ByteWriter(maxBytes);
  const ancestors: unknown[] = [];

  function write(value: unknown): void {
    const isArray = Array.isArray(value);
    const entries = isArray ? undefined : entriesOf(value);
    if (!isArray && !entries) {
      writeScalar(out, value);
      return;
    }
    if (ancestors.length >= maxDepth) {
      throw cannotEncode(ancestors.includes(value) ? 'CBOR cannot carry a cycle' : nestsTooDeeply(maxDepth));
    }
    ancestors.push(value);
    const { length } = entries ?? (value as unknown[]);
    heads.writeHead(out, entries ? heads.MAP : heads.ARRAY, length);
    for (let index = 0; index < length; index++) {
      if (entries) writeScalar(out, entries[index][0]);
      write(entries ? entries[index][1] : (value as unknown[])[index]);
    }
    ancestors.pop();
  }

  write(root);
  return out.written;
}

/** The entries of a value that is written as a map. */
function entriesOf(value: unknown): [unknown, unknown][] | undefined {
  if (typeof value !== 'object') return undefined;
  if (isPlainObject(value)) return Object.entries(value);
  if (typeName(value) !== 'Map') return undefined;
  const entries = [...(value as Map<unknown, unknown>)];
  if (entries.every(([key]) => typeof key === 'string')) {
    throw cannotEncode('A Map with no keys but strings would read back as an object; use Object.fromEntries');
  }
  if (entries.some(([key]) => typeof key === 'object' && key !== null && typeName(key) !== 'Date')) {
    throw cannotEncode('The keys of a Map must be primitives or dates to read back from CBOR');
  }
  return entries;
}

function writeScalar(out: ByteWriter, value: unknown): void {
  if (typeof value === 'number') writeNumber(out, value);
  else if (typeof value === 'string') heads.writeString(out, value);
  else if (typeof value === 'boolean') out.byte(value ? heads.TRUE : heads.FALSE);
  else if (value === null) out.byte(heads.NULL);
  else if (value === undefined) out.byte(heads.UNDEFINED);
  else if (typeof value === 'bigint') writeBigint(out, value);
  else if (typeName(value) === 'Uint8Array') heads.writeString(out, value as Uint8Array);
  else if (typeName(value) === 'Date') writeDate(out, (value as Date).getTime());
  else throw cannotEncode(`CBOR cannot carry ${describeType(value)}`);
}

function writeNumber(out: ByteWriter, value: number): void {
  if (Number.isSafeInteger(value) && !Object.is(value, -0)) {
    heads.writeHead(out, value < 0 ? heads.NEGATIVE : heads.UNSIGNED, value < 0 ? -1 - value : value);
    return;
  }
  const single = Object.is(Math.fround(value), value);
  floatBits ??= new DataView(new ArrayBuffer(8));
  if (single) floatBits.setFloat32(0, value);
  else floatBits.setFloat64(0, value);
  out.byte(single ? heads.FLOAT_32 : heads.FLOAT_64);
  out.word(floatBits.getUint32(0));
  if (!single) out.word(floatBits.getUint32(4));
}

/** A plain integer in the safe range would read back as a number, so such a bigint is a bignum too. */
function writeBigint(out: ByteWriter, value: bigint): void {
  const negative = value < 0n;
  const magnitude = negative ? -1n - value : value;
  if (magnitude < 2n ** 64n && !Number.isSafeInteger(Number(value))) {
    out.byte(((negative ? heads.NEGATIVE : heads.UNSIGNED) << 5) | heads.EIGHT_BYTES);
    out.word(Number(magnitude >> 32n));
    out.word(Number(BigInt.asUintN(32, magnitude)));
    return;
  }
  const hex = magnitude === 0n ? '' : magnitude.toString(16);
  const digits = hex.length % 2 === 0 ? hex : `0${hex}`;
  heads.writeHead(out, heads.TAG, negative ? heads.NEGATIVE_BIGNUM_TAG : heads.BIGNUM_TAG);
  heads.writeHead(out, heads.BYTES, digits.length / 2);
  for (let at = 0; at < digits.length; at += 2) out.byte(Number.parseInt(digits.slice(at, at + 2), 16));
}

function writeDate(out: ByteWriter, time: number): void {
  const seconds = time / 1000;
  if (Math.round(seconds * 1000) !== time) {
    throw cannotEncode('CBOR cannot carry a date that is invalid, or too distant to keep its milliseconds');
  }
  heads.writeHead(out, heads.TAG, heads.EPOCH_TAG);
  writeNumber(out, seconds);
}
