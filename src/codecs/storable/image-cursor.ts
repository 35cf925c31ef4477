import { decodeLatin1, decodeUtf8 } from '../../core/platform.js';
import { WIDE } from './tags.js';

/** Reads the fields of an image in turn. Throws a `SyntaxError` rather than read past its end. */
export class ImageCursor {
  readonly #image: Uint8Array;
  #at = 0;

  constructor(image: Uint8Array) {
    this.#image = image;
  }

  /** Throws unless `count` more bytes are there. */
  expect(count: number): void {
    if (count > this.#image.length - this.#at) throw new SyntaxError('The Storable image ends early');
  }

  /** Steps over `count` bytes, and returns where they start. */
  skip(count: number): number {
    this.expect(count);
    this.#at += count;
    return this.#at - count;
  }

  byte(): number {
    return this.#image[this.skip(1)];
  }

  word(): number {
    const image = this.#image;
    const at = this.skip(4);
    return ((image[at] << 24) | (image[at + 1] << 16) | (image[at + 2] << 8) | image[at + 3]) >>> 0;
  }

  /** A number in one byte, or in five if it is large. */
  short(): number {
    const first = this.byte();
    return first < WIDE ? first : this.word();
  }

  latin1(size: number): string {
    return decodeLatin1(this.#image, this.skip(size), this.#at);
  }

  utf8(size: number): string {
    const text = decodeUtf8(this.#image, this.skip(size), this.#at);
    if (text === undefined) throw new SyntaxError('A character string in the Storable image is not valid UTF-8');
    return text;
  }

  /** No flag gives the encoding of a class name. */
  className(): string {
    const from = this.skip(this.short());
    return decodeUtf8(this.#image, from, this.#at) ?? decodeLatin1(this.#image, from, this.#at);
  }
}
