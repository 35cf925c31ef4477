// The vocabulary of a Storable image in network order.

/** Major version 2, doubled, with the low bit set for network order. */
export const NETWORK_ORDER = 0x05;
export const MINOR_VERSION = 0x0b;

export const BACK_REFERENCE = 0x00;
export const LONG_BYTES = 0x01;
export const ARRAY = 0x02;
export const HASH = 0x03;
export const REFERENCE = 0x04;
export const UNDEF = 0x05;
export const SMALL_INTEGER = 0x08;
export const INTEGER = 0x09;
export const BYTES = 0x0a;
export const SHARED_UNDEF = 0x0e;
export const SHARED_TRUE = 0x0f;
export const SHARED_FALSE = 0x10;
export const NEW_CLASS = 0x11;
export const KNOWN_CLASS = 0x12;
export const OVERLOADED_REFERENCE = 0x14;
export const TEXT = 0x17;
export const LONG_TEXT = 0x18;
export const FLAGGED_HASH = 0x19;
export const WEAK_REFERENCE = 0x1b;
export const WEAK_OVERLOADED_REFERENCE = 0x1c;
export const VSTRING = 0x1d;
export const LONG_VSTRING = 0x1e;
export const UNDEF_ELEMENT = 0x1f;
export const TRUE = 0x23;
export const FALSE = 0x24;

/** Tags that need Perl code to mean anything. */
export const REFUSED: Readonly<Record<number, string>> = {
  11: 'a tied array',
  12: 'a tied hash',
  13: 'a tied scalar',
  19: 'an object with a STORABLE_freeze hook',
  26: 'code',
  32: 'a regular expression',
};

export const KEY_IS_UTF8 = 0x01;
/** The key was a character string in Perl, but its bytes here are Latin-1. */
export const KEY_WAS_UTF8 = 0x02;
/** A restricted hash allows the key, but does not hold it. */
export const KEY_IS_ABSENT = 0x10;

/** A class name's length or number takes one byte below this; else this byte and four more. */
export const WIDE = 0x80;

export const BOOLEAN_CLASS = 'JSON::PP::Boolean';
