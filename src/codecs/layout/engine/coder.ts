import type { Cursor } from './cursor.js';
import type { Write } from './output.js';

/** The fields that have been read of one object, each in its slot. */
export type Values = unknown[];

/** Reads at the cursor. If the cursor is `stopped` afterwards, the result means nothing. */
export type Read<T = unknown> = (cursor: Cursor, values: Values) => T;

/** A value that is always in the same bits, any pattern of which is valid. A record of these needs one size check. */
export interface Fixed {
  /** How many bytes it adds to the frame. */
  readonly size: number;
  /** 1 if it starts in the byte before those, and else 0. */
  readonly behind: number;
  get(view: DataView, at: number): unknown;
  readonly setter: Setter | undefined;
}

export interface Setter {
  accepts(value: unknown): boolean;
  /** Only for a value that is accepted. */
  set(view: DataView, at: number, value: unknown): void;
}

/** How one layout is read and written at one place in a declaration. */
export interface Coder {
  readonly read: Read;
  readonly write: Write;
  readonly fixed?: Fixed;
  /** How many bytes a number will take, where that varies and is cheap to tell. */
  readonly sizeOf?: (value: number) => number;
  /** The bytes of a big-endian integer that starts on a byte boundary. */
  readonly wholeBytes?: number;
  /** The value is a bigint. */
  readonly big?: boolean;
}
