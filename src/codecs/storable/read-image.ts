// Invariant: `items[n]` is the value of item number n. A reference has the value of what it points to, so a run of
// references is numbered when its target starts, and a back reference is one look-up however long the chain was.

import { nestsTooDeeply, type PlainObject, setOwn } from '../shared/nested-values.js';
import { ImageCursor } from './image-cursor.js';
import * as tags from './tags.js';

/** A container whose items are still being read. */
interface Open {
  readonly tag: number;
  readonly container: unknown[] | PlainObject;
  left: number;
}

/** The value of an `nfreeze` image. A bad image is a `SyntaxError`. Nesting uses the heap, never the call stack. */
export function readImage(image: Uint8Array, maxDepth: number, classes?: WeakMap<object, string>): unknown {
  return new ImageReader(image, maxDepth, classes).read();
}

class ImageReader {
  readonly #cursor: ImageCursor;
  readonly #maxDepth: number;
  readonly #classes: WeakMap<object, string> | undefined;
  readonly #items: unknown[] = [];
  readonly #classNames: string[] = [];
  readonly #open: Open[] = [];

  constructor(image: Uint8Array, maxDepth: number, classes: WeakMap<object, string> | undefined) {
    this.#cursor = new ImageCursor(image);
    this.#maxDepth = maxDepth;
    this.#classes = classes;
  }

  read(): unknown {
    this.#readHeader();
    const open = this.#open;
    for (;;) {
      const parent = open.at(-1);
      let value: unknown;
      if (parent?.left === 0) {
        value = parent.container;
        open.pop();
      } else {
        value = this.#startItem();
        if (open.at(-1) !== parent) continue;
      }
      if (open.length === 0) return value;
      this.#add(open[open.length - 1], value);
    }
  }

  #readHeader(): void {
    const first = this.#cursor.byte();
    if (first === tags.NETWORK_ORDER - 1) {
      throw new SyntaxError("The Storable image is in its machine's own byte order; write it with nfreeze, not freeze");
    }
    if (first !== tags.NETWORK_ORDER) throw new SyntaxError('The frame is no Storable image of major version 2');
    this.#cursor.skip(1);
  }

  /** Reads a scalar or a back reference, or opens a container, with all the references and prefixes before it. */
  #startItem(): unknown {
    const cursor = this.#cursor;
    let references = 0;
    let className: string | undefined;
    for (;;) {
      const tag = cursor.byte();
      switch (tag) {
        case tags.REFERENCE:
        case tags.OVERLOADED_REFERENCE:
        case tags.WEAK_REFERENCE:
        case tags.WEAK_OVERLOADED_REFERENCE:
          references++;
          // A class before a reference is that of the reference, not of its target.
          className = undefined;
          break;
        case tags.NEW_CLASS:
          className = cursor.className();
          this.#classNames.push(className);
          break;
        case tags.KNOWN_CLASS:
          className = this.#knownClass(cursor.short());
          break;
        case tags.VSTRING:
        case tags.LONG_VSTRING:
          cursor.skip(tag === tags.VSTRING ? cursor.byte() : cursor.word());
          break;
        case tags.BACK_REFERENCE:
          return this.#number(this.#earlierItem(cursor.word(), references), references);
        case tags.ARRAY:
        case tags.HASH:
        case tags.FLAGGED_HASH:
          return this.#number(this.#openContainer(tag, className), references + 1);
        default: {
          const scalar = readScalar(cursor, tag);
          return this.#number(className === tags.BOOLEAN_CLASS ? isTrueInPerl(scalar) : scalar, references + 1);
        }
      }
    }
  }

  /** Gives the next `count` item numbers to `value`. */
  #number(value: unknown, count: number): unknown {
    for (let index = 0; index < count; index++) this.#items.push(value);
    return value;
  }

  #knownClass(number: number): string {
    if (number < this.#classNames.length) return this.#classNames[number];
    throw new SyntaxError(`The Storable image uses class number ${number} before it names that class`);
  }

  #earlierItem(number: number, references: number): unknown {
    if (number < this.#items.length) return this.#items[number];
    throw new SyntaxError(
      number < this.#items.length + references
        ? 'The Storable image holds a reference that leads only to itself, which has no JavaScript value'
        : `The Storable image refers back to item ${number}, which it has not defined`,
    );
  }

  #openContainer(tag: number, className: string | undefined): object {
    if (this.#open.length >= this.#maxDepth) throw new SyntaxError(nestsTooDeeply(this.#maxDepth));
    if (tag === tags.FLAGGED_HASH) this.#cursor.skip(1);
    const left = this.#cursor.word();
    this.#cursor.expect(left);
    // An array grows as its items arrive: nested counts could each claim the same bytes.
    const container = tag === tags.ARRAY ? [] : {};
    this.#open.push({ tag, container, left });
    if (className !== undefined) this.#classes?.set(container, className);
    return container;
  }

  /** In a hash, the key follows its value. */
  #add(parent: Open, value: unknown): void {
    parent.left--;
    if (Array.isArray(parent.container)) {
      parent.container.push(value);
      return;
    }
    const cursor = this.#cursor;
    const flags = parent.tag === tags.FLAGGED_HASH ? cursor.byte() : 0;
    const key = flags & tags.KEY_IS_UTF8 ? cursor.utf8(cursor.word()) : cursor.latin1(cursor.word());
    if (!(flags & tags.KEY_IS_ABSENT)) setOwn(parent.container, key, value);
  }
}

function readScalar(cursor: ImageCursor, tag: number): unknown {
  switch (tag) {
    case tags.UNDEF:
    case tags.SHARED_UNDEF:
    case tags.UNDEF_ELEMENT:
      return null;
    case tags.SHARED_TRUE:
    case tags.TRUE:
      return true;
    case tags.SHARED_FALSE:
    case tags.FALSE:
      return false;
    case tags.SMALL_INTEGER:
      return cursor.byte() - 128;
    case tags.INTEGER:
      return cursor.word() | 0;
    case tags.BYTES:
      return cursor.latin1(cursor.byte());
    case tags.LONG_BYTES:
      return cursor.latin1(cursor.word());
    case tags.TEXT:
      return cursor.utf8(cursor.byte());
    case tags.LONG_TEXT:
      return cursor.utf8(cursor.word());
    default:
      throw new SyntaxError(
        tag in tags.REFUSED
          ? `The Storable image holds ${tags.REFUSED[tag]}, which means nothing outside Perl`
          : `The Storable image holds the unknown tag ${tag}`,
      );
  }
}

function isTrueInPerl(scalar: unknown): boolean {
  return Boolean(scalar) && scalar !== '0';
}
