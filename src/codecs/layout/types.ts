// The public types of layouts, and how a declaration gives the type of its value.

import type { Codec, ReadCodec } from '../../core/codec.js';

/** A format that is declared once, for reading and for writing. One of whole bytes is an ordinary codec. */
export interface Layout<T> extends Codec<T> {
  /** The largest frame, read or written. */
  readonly maxBytes: number;
  /** Gives the frame for a value, or throws if it would not read back. The frame shares its `buffer` with others. */
  encode(value: T): Uint8Array;
}

/**
 * A layout that depends on an earlier field called `Name`. It is no codec until it stands behind that field in a
 * `struct` or `variant`. If an error shows this type for a whole message, `Name` is misspelt.
 */
export interface NeedsField<Name extends string, T> {
  /** For the type checker only. */
  readonly '~needs': { readonly name: Name; readonly value: T };
}

/** What can stand inside a layout: another layout, or any codec. */
export type Field<T = unknown> = ReadCodec<T> | NeedsField<string, T>;

/** A piece of an object: a record of named fields, or a layout that gives an object or nothing. */
export type Part = Field<object | undefined> | { readonly [name: string]: Field };

/** What a layout stands around: a layout, any codec, or a record of named fields, which means their `struct`. */
export type Body = Field | Part;

/** A size or count: a number, the layout of a number that comes just before, or the name of an earlier field. */
export type Size = number | Field<number | bigint> | string;

/** Fixed bytes: ASCII text, one byte, or several. */
export type Mark = string | number | readonly number[] | Uint8Array;

/** The order of a number's bytes. */
export type Endian = 'big' | 'little';

/** The type of a layout's value: `Infer<typeof layout>`. */
export type Infer<L> = L extends NeedsField<string, infer T> ? T : L extends ReadCodec<infer T> ? T : never;

/** What can be compared with `===`, as tags and conditions are. */
export type Scalar = number | bigint | string | boolean;

/** Without `NoInfer`, a layout that names no field would take `string` for its names from the call around it. */
export type Declared<T, Names extends string> = [Names] extends [never] ? Layout<T> : NeedsField<NoInfer<Names>, T>;

/** The outside fields that a layout or a size names. */
export type Needs<L> = L extends string ? L : L extends NeedsField<infer Name, unknown> ? Name : never;

/** Shows an intersection as one object, and a union of them as a union of objects, without this alias's name. */
export type Flat<T> = [T] extends [infer Each]
  ? Each extends unknown
    ? { [Key in keyof Each]: Each[Key] }
    : never
  : never;

type Presence<T> = unknown extends T
  ? 'always'
  : [T] extends [undefined]
    ? 'never'
    : undefined extends T
      ? 'sometimes'
      : 'always';

type RecordValue<R> = {
  -readonly [Key in keyof R as Presence<Infer<R[Key]>> extends 'always' ? Key : never]: Infer<R[Key]>;
} & {
  -readonly [Key in keyof R as Presence<Infer<R[Key]>> extends 'sometimes' ? Key : never]?: Exclude<
    Infer<R[Key]>,
    undefined
  >;
};

type Spread<T> = [T] extends [undefined] ? unknown : undefined extends T ? Partial<Exclude<T, undefined>> : T;

type PartValue<P> = P extends Field ? Spread<Infer<P>> : RecordValue<P>;

// A type does not know the order of a record's keys, so a name that comes too late is found only at the first use.
type PartNeeds<P> = P extends Field
  ? Needs<P>
  : { [Key in keyof P]: Exclude<Needs<P[Key]>, Exclude<keyof P, Key>> }[keyof P];

/** The value of a {@link Body}. */
export type BodyValue<B> = B extends Field ? Infer<B> : Flat<RecordValue<B>>;

/** The outside fields that a {@link Body} names. */
export type BodyNeeds<B> = Extract<PartNeeds<B>, string>;

/** The object that `Parts` add up to. */
export type PartsValue<Parts, Before = unknown> = Parts extends readonly [infer First, ...infer Rest]
  ? PartsValue<Rest, Before & PartValue<First>>
  : Before;

/** The names that `Parts` use, and that neither they nor `Known` provide. */
export type PartsNeeds<Parts, Known = never, Missing = never> = Parts extends readonly [infer First, ...infer Rest]
  ? PartsNeeds<Rest, Known | keyof PartValue<First>, Missing | Exclude<PartNeeds<First>, Known>>
  : Extract<Missing, string>;
