import { checkFunction, checkLimit } from '../../core/arguments.js';
import { type Codec, checkCodec, type Decoder, type Input, NEED_MORE, type ReadCodec, SKIP } from '../../core/codec.js';
import type { InputWindow } from '../../core/input-window.js';
import { lossOf, markLoss } from '../../core/losses.js';
import { type FrameOptions, frameTooLarge, maxBytesOf } from '../shared/framing.js';
import { isStackOverflow } from '../shared/nested-values.js';
import { borrow, type DecoderMaker, reusable } from '../shared/spare-decoder.js';

/** The body of a {@link parser}, or a part of one: a generator that reads with `yield* field(codec)`. */
export type Parsing<T> = Generator<unknown, T, unknown>;

/** Options of {@link parser}. `maxBytes` counts the whole frame. */
export interface ParserOptions extends FrameOptions {
  /** How deeply parsers may nest as each other's fields; deeper is `EBADMSG`. Default 128. */
  maxDepth?: number;
}

/** The input of the parser that is running, which lets a field be read without suspending the generator. */
let activeInput: Input | undefined;
let depth = 0;

/** Yields `NEED_MORE` when starved, or how many bytes its codec skipped. The parser resumes it with the input. */
class Field<T> implements Iterator<unknown, T, unknown> {
  // The field is its own iterator result, which saves an object for each step.
  done = false;
  value: unknown = undefined;
  readonly #make: DecoderMaker<T>;
  /** A decoder of its own, or a reusable one for as long as it is halfway through a frame. */
  #decode: Decoder<T> | undefined;

  constructor(make: DecoderMaker<T>, decode: Decoder<T> | undefined) {
    this.#make = make;
    this.#decode = decode;
  }

  [Symbol.iterator](): this {
    return this;
  }

  next(resumedWith?: unknown): IteratorResult<unknown, T> {
    const input = (resumedWith as Input | undefined) ?? activeInput;
    if (input === undefined) return this.#step(false, 0);
    const make = this.#make;
    const decode = this.#decode ?? borrow(make);
    const start = input.start;
    const value = decode(input);
    if (typeof value === 'symbol' && (value === NEED_MORE || value === SKIP)) {
      this.#decode = decode;
      return this.#pause(value === SKIP, input.start - start);
    }
    if (make.spare !== undefined) {
      make.spare = decode;
      this.#decode = undefined;
    }
    return this.#step(true, value);
  }

  #pause(skipped: boolean, consumed: number): IteratorResult<unknown, T> {
    if (skipped === consumed > 0) return this.#step(false, skipped ? consumed : NEED_MORE);
    throw new RangeError('The decoder of a field must consume bytes with SKIP, and none with NEED_MORE');
  }

  #step(done: boolean, value: unknown): IteratorResult<unknown, T> {
    this.done = done;
    this.value = value;
    return this as IteratorResult<unknown, T>;
  }
}

/** Reads one typed value inside a {@link parser}: `const size = yield* field(line())`. */
export function field<T>(codec: ReadCodec<T>): { [Symbol.iterator](): Iterator<unknown, T, unknown> } {
  const make: DecoderMaker<T> = codec?.decoder;
  if (typeof make !== 'function') checkCodec(codec, 'decoder');
  return new Field(make, make.spare === undefined ? codec.decoder() : undefined);
}

/**
 * A codec for frames whose shape depends on what came before. `body` runs once for each frame, reads with
 * `yield* field(codec)` and returns the value. Nothing is consumed until it returns, and no field is read twice.
 *
 * For nested data make the parser a field of itself, so that `maxDepth` applies. Give `encode` to write as well.
 */
export function parser<T, Written = T>(
  body: () => Parsing<T>,
  options: ParserOptions & { encode(value: Written): Uint8Array | string },
): Codec<T, Written>;
export function parser<T>(body: () => Parsing<T>, options?: ParserOptions): ReadCodec<T>;
export function parser<T>(body: () => Parsing<T>, options: ParserOptions & Partial<Codec<T>> = {}): ReadCodec<T> {
  checkFunction('The body of a parser', body);
  const maxBytes = maxBytesOf(options);
  const maxDepth = checkLimit('maxDepth', options.maxDepth ?? 128, 1);
  const reading = { maxBytes, decoder: reusable(() => frameDecoder(body, maxBytes, maxDepth)) };
  return options.encode ? Object.assign(reading, { encode: checkFunction('encode', options.encode) }) : reading;
}

function frameDecoder<T>(body: () => Parsing<T>, maxBytes: number, maxDepth: number): Decoder<T> {
  let running: Parsing<T> | undefined;
  /** The bytes of the fields read so far. */
  let used = 0;

  return (input) => {
    const window = input as InputWindow;
    const { start, end, ended } = window;
    if (depth >= maxDepth) {
      throw input.error('EBADMSG', `The frame nests more than ${maxDepth} levels deep; raise maxDepth to allow it`, 0);
    }
    // Fields see nothing past the limit, so which error comes first does not depend on how much has arrived.
    const overLimit = end - start > maxBytes;
    if (overLimit) {
      window.end = start + maxBytes;
      window.ended = false;
    }
    window.start += used;
    const outerInput = activeInput;
    activeInput = input;
    depth++;
    let step: IteratorResult<unknown, T>;
    try {
      running ??= checkGenerator(body());
      step = running.next(input);
      // What is skipped before the first field is no part of the frame; the rest is.
      while (!step.done && checkYield(step.value) !== NEED_MORE && !isLeading(step.value, window.start - start)) {
        step = running.next(input);
      }
    } catch (error) {
      running = undefined;
      used = 0;
      window.start = start;
      // To discard one field would leave the others to be read as a frame.
      if (lossOf(error)) markLoss(error);
      // A body that recurses through `yield*` alone escapes `maxDepth`.
      throw isStackOverflow(error) ? input.error('EBADMSG', 'The frame nests too deeply to parse', 0, error) : error;
    } finally {
      depth--;
      activeInput = outerInput;
      window.end = end;
      window.ended = ended;
    }
    if (step.done) {
      running = undefined;
      used = 0;
      return step.value;
    }
    if (step.value !== NEED_MORE) return SKIP;
    used = window.start - start;
    window.start = start;
    if (overLimit || used + window.wanted > maxBytes) throw frameTooLarge(input, maxBytes, used);
    return input.need(used + window.wanted);
  };
}

function isLeading(skipped: unknown, consumed: number): boolean {
  return skipped === consumed && consumed > 0;
}

function checkGenerator<T>(running: Parsing<T>): Parsing<T> {
  if (typeof running?.[Symbol.iterator] === 'function') return running;
  throw new TypeError('The body of a parser must be a generator function: function* () { … }');
}

function checkYield(yielded: unknown): unknown {
  if (yielded === NEED_MORE || typeof yielded === 'number') return yielded;
  throw new TypeError('A parser reads with yield* field(codec); a plain yield lacks the star');
}
