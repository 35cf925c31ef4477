// The plural of each codec: `lines(options)` is `decode(line(options))`.

import type { OperatorFunction } from 'rxjs';
import { type DelimitedFrameOptions, delimitedFrame } from '../../codecs/delimited/delimited-frame.js';
import { type RegexFrameOptions, regexFrame } from '../../codecs/delimited/regex-frame.js';
import { type JsonLineOptions, jsonLine } from '../../codecs/json/json-line.js';
import type { JsonOptions } from '../../codecs/json/json-text.js';
import { jsonValue } from '../../codecs/json/json-value.js';
import { chunk } from '../../codecs/length/chunk.js';
import { type LengthFrameOptions, lengthFrame } from '../../codecs/length/length-frame.js';
import { netstring } from '../../codecs/length/netstring.js';
import { packstring } from '../../codecs/length/packstring.js';
import type { ViewOptions } from '../../codecs/shared/frame-rules.js';
import { type LineOptions, lineReader } from '../../codecs/text/line-reader.js';
import { checkInteger } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { decodeWith } from './decode.js';

/** Emits frames of exactly `size` bytes. See {@link chunk}. */
export function chunks(size: number, options?: ViewOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeWith(chunk(checkInteger('size', size, 1), options));
}

/** Emits lines of text. See `line`, and `textLines` for files as people save them. */
export function lines(options?: LineOptions): OperatorFunction<Chunk, string> {
  return decodeWith(lineReader(options));
}

/** Emits the bytes between delimiters. See {@link delimitedFrame}. */
export function delimitedFrames(
  delimiter: Chunk | readonly Chunk[],
  options?: DelimitedFrameOptions,
): OperatorFunction<Chunk, Uint8Array> {
  return decodeWith(delimitedFrame(delimiter, options));
}

/** Emits the bytes up to and including each match of `accept`. See {@link regexFrame}. */
export function regexFrames(accept: RegExp, options?: RegexFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeWith(regexFrame(accept, options));
}

/** Emits the payload of each netstring. See {@link netstring}. */
export function netstrings(options?: ViewOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeWith(netstring(options));
}

/** Emits payloads whose length is a Perl `pack` integer. See {@link packstring}. */
export function packstrings(format: string, options?: ViewOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeWith(packstring(format, options));
}

/** Emits frames with a binary length field. See {@link lengthFrame}. */
export function lengthFrames(options?: LengthFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeWith(lengthFrame(options));
}

/** Emits the values of back-to-back JSON texts. See {@link jsonValue}. */
export function jsonValues<T = unknown>(options?: JsonOptions<T>): OperatorFunction<Chunk, T> {
  return decodeWith(jsonValue(options));
}

/** Emits the records of NDJSON. See {@link jsonLine}. */
export function jsonLines<T = unknown>(options?: JsonLineOptions<T>): OperatorFunction<Chunk, T> {
  return decodeWith(jsonLine(options));
}
