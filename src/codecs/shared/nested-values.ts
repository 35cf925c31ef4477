// What the binary formats of nested values share. The type checks also hold for values from another realm.

import { checkLimit } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import type { FrameOptions } from './framing.js';

/** The options of formats that carry nested values. */
export interface NestingOptions extends FrameOptions {
  /** How deeply containers may nest, read or written; deeper is `EBADMSG`. Default 512. */
  maxDepth?: number;
}

export type PlainObject = Record<string, unknown>;

const INDEX = /^\d{2,10}$/;
const LAST_INDEX = 0xffff_fffe;

export function maxDepthOf({ maxDepth = 512 }: NestingOptions): number {
  return checkLimit('maxDepth', maxDepth);
}

export function nestsTooDeeply(maxDepth: number): string {
  return `The value nests more than ${maxDepth} levels deep; raise maxDepth to allow it`;
}

/** The built-in type of a value, such as `Map`, `Date` or `Uint8Array`. */
export function typeName(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function isPlainObject(value: unknown): value is PlainObject {
  if (typeof value !== 'object' || value === null) return false;
  const prototype = Object.getPrototypeOf(value);
  if (prototype === null || prototype === Object.prototype) return true;
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}

/** Names the type of a value that a format refuses. */
export function describeType(value: unknown): string {
  return typeof value === 'object' && value !== null
    ? `an instance of ${value.constructor?.name || 'a class'}`
    : `a value of type ${value === null ? 'null' : typeof value}`;
}

/** Whether a key from the wire must go through {@link setOwn}, because plain assignment would do harm. */
export function isDelicateKey(key: string): boolean {
  return key in Object.prototype || INDEX.test(key);
}

/** Gives `object` an own property, whatever the key. */
export function setOwn(object: PlainObject, key: string, value: unknown): void {
  if (!isDelicateKey(key)) {
    object[key] = value;
    return;
  }
  // For the key "1000" V8 would allocate 12 kB of slots. An object that once held a huge index stays sparse.
  if (INDEX.test(key) && !Object.hasOwn(object, LAST_INDEX)) {
    object[LAST_INDEX] = null;
    delete object[LAST_INDEX];
  }
  Object.defineProperty(object, key, { value, writable: true, enumerable: true, configurable: true });
}

/** The message of a `WireError` quotes the input, which may hold these very words. */
export function isStackOverflow(error: unknown): boolean {
  if (!(error instanceof Error) || error instanceof WireError) return false;
  return /call stack size|too much recursion/i.test(error.message);
}
