import { describe } from '../../core/arguments.js';
import { toBytes } from '../../core/bytes.js';
import { ByteWriter } from '../shared/byte-writer.js';
import { encodeText } from '../shared/charset.js';
import { cannotEncode } from '../shared/framing.js';
import { describeType, isPlainObject, nestsTooDeeply, type PlainObject, typeName } from '../shared/nested-values.js';
import * as tags from './tags.js';

export interface ImageSettings {
  readonly maxBytes: number;
  readonly maxDepth: number;
  readonly classes: WeakMap<object, string> | undefined;
}

/** A container whose items are still being written. */
interface Open {
  readonly container: unknown[] | PlainObject;
  /** Only for a hash. */
  readonly keys: string[] | undefined;
  readonly flagged: boolean;
  readonly size: number;
  started: number;
}

const NOT_ASCII = /[\x80-\uffff]/;
const NOT_LATIN1 = /[\u0100-\uffff]/;

/** The `nfreeze` image of an array or a plain object. Nesting uses the heap, never the call stack. */
export function writeImage(root: unknown, settings: ImageSettings): Uint8Array {
  if (isContainer(root)) return new ImageWriter(settings).write(root);
  throw cannotEncode(`The root of a Storable image must be an array or a plain object, not ${describeType(root)}`);
}

function isContainer(value: unknown): value is unknown[] | PlainObject {
  return Array.isArray(value) || isPlainObject(value);
}

class ImageWriter {
  readonly #settings: ImageSettings;
  readonly #out: ByteWriter;
  /** The item number of each container and boolean so far. */
  readonly #numbers = new Map<unknown, number>();
  readonly #classNumbers = new Map<string, number>();
  readonly #open: Open[] = [];
  #items = 0;

  constructor(settings: ImageSettings) {
    this.#settings = settings;
    this.#out = new ByteWriter(settings.maxBytes);
  }

  write(root: unknown[] | PlainObject): Uint8Array {
    this.#out.byte(tags.NETWORK_ORDER);
    this.#out.byte(tags.MINOR_VERSION);
    this.#openContainer(root);
    for (let parent = this.#open.at(-1); parent; parent = this.#open.at(-1)) {
      const { container, keys, started } = parent;
      // A key follows its value, which is whole by the time its hash is on top again.
      if (keys && started > 0) this.#key(keys[started - 1], parent.flagged);
      if (parent.started++ === parent.size) this.#open.pop();
      else this.#item((container as PlainObject)[keys ? keys[started] : started]);
    }
    return this.#out.written;
  }

  #item(value: unknown): void {
    this.#items++;
    const isBoolean = typeof value === 'boolean';
    if (!isBoolean && !isContainer(value)) {
      writeScalar(this.#out, value);
      return;
    }
    this.#out.byte(isBoolean ? tags.OVERLOADED_REFERENCE : tags.REFERENCE);
    const number = this.#numbers.get(value);
    if (number !== undefined) {
      this.#out.byte(tags.BACK_REFERENCE);
      this.#out.word(number);
    } else if (isBoolean) {
      this.#numbers.set(value, this.#items++);
      this.#bless(tags.BOOLEAN_CLASS);
      writeScalar(this.#out, Number(value));
    } else {
      this.#openContainer(value);
    }
  }

  #openContainer(container: unknown[] | PlainObject): void {
    const { maxDepth, classes } = this.#settings;
    if (this.#open.length >= maxDepth) throw cannotEncode(nestsTooDeeply(maxDepth));
    this.#numbers.set(container, this.#items++);
    const className = classes?.get(container);
    if (className !== undefined) this.#bless(className);
    const keys = Array.isArray(container) ? undefined : Object.keys(container);
    const flagged = keys?.some((key) => NOT_ASCII.test(key)) ?? false;
    const size = (keys ?? (container as unknown[])).length;
    this.#out.byte(flagged ? tags.FLAGGED_HASH : keys ? tags.HASH : tags.ARRAY);
    if (flagged) this.#out.byte(0);
    this.#out.word(size);
    this.#open.push({ container, keys, flagged, size, started: 0 });
  }

  #bless(className: string): void {
    const number = this.#classNumbers.get(className);
    if (number !== undefined) {
      this.#out.byte(tags.KNOWN_CLASS);
      this.#short(number);
      return;
    }
    if (typeof className !== 'string' || className === '') {
      throw cannotEncode(`A name in classes must be a string that is not empty, not ${describe(className)}`);
    }
    this.#classNumbers.set(className, this.#classNumbers.size);
    const name = toBytes(className);
    this.#out.byte(tags.NEW_CLASS);
    this.#short(name.length);
    this.#out.bytes(name);
  }

  #short(number: number): void {
    this.#out.byte(Math.min(number, tags.WIDE));
    if (number >= tags.WIDE) this.#out.word(number);
  }

  #key(key: string, flagged: boolean): void {
    const flags = !NOT_ASCII.test(key) ? 0 : NOT_LATIN1.test(key) ? tags.KEY_IS_UTF8 : tags.KEY_WAS_UTF8;
    const bytes = toBytes(flags === tags.KEY_WAS_UTF8 ? encodeText('latin1', key) : key);
    if (flagged) this.#out.byte(flags);
    this.#out.word(bytes.length);
    this.#out.bytes(bytes);
  }
}

function writeScalar(out: ByteWriter, value: unknown): void {
  if (value === null || value === undefined) {
    out.byte(tags.UNDEF);
  } else if (typeof value === 'number' && (value | 0) === value) {
    const small = value >= -128 && value < 128;
    out.byte(small ? tags.SMALL_INTEGER : tags.INTEGER);
    if (small) out.byte(value + 128);
    else out.word(value);
  } else if (typeof value === 'number' || typeof value === 'bigint') {
    writeString(out, toBytes(String(value).replace('Infinity', 'Inf')), false);
  } else if (typeof value === 'string') {
    const bytes = toBytes(value);
    writeString(out, bytes, bytes.length > value.length);
  } else if (typeName(value) === 'Uint8Array') {
    writeString(out, value as Uint8Array, false);
  } else {
    throw cannotEncode(`Storable cannot carry ${describeType(value)}`);
  }
}

function writeString(out: ByteWriter, bytes: Uint8Array, isText: boolean): void {
  if (bytes.length <= 0xff) {
    out.byte(isText ? tags.TEXT : tags.BYTES);
    out.byte(bytes.length);
  } else {
    out.byte(isText ? tags.LONG_TEXT : tags.LONG_BYTES);
    out.word(bytes.length);
  }
  out.bytes(bytes);
}
