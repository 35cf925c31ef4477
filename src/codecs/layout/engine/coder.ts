import type { Cursor } from './cursor.js';
import type { Write } from './output.js';

/** The fields that have been read of one object, each in its slot. */
export type Values = unknown[];

/** Reads at the cursor. If the cursor is `stopped` afterwards, the result means nothing. */
export type Read<T = unknown> = (cursor: Cursor, values: Values) => T;

/** How one layout is read and written at one place in a declaration. */
export interface Coder {
  readonly read: Read;
  readonly write: Write;
  /** How many bytes a number will take, where that varies and is cheap to tell. */
  readonly sizeOf?: (value: number) => number;
  /** The value is a bigint. */
  readonly big?: boolean;
}
