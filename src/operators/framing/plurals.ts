// The plural of each codec: `lines(options)` is `decode(line(options))`.

import { type OperatorFunction, pipe } from 'rxjs';
import { cobsFrame } from '../../codecs/delimited/cobs-frame.js';
import { type DelimitedFrameOptions, delimitedFrame } from '../../codecs/delimited/delimited-frame.js';
import { type MarkedFrameOptions, markedFrame } from '../../codecs/delimited/marked-frame.js';
import { type RegexFrameOptions, regexFrame } from '../../codecs/delimited/regex-frame.js';
import { slipFrame } from '../../codecs/delimited/slip-frame.js';
import type { StuffedFrameOptions } from '../../codecs/delimited/stuffed-frame.js';
import { type JsonLineOptions, jsonLine } from '../../codecs/json/json-line.js';
import type { JsonOptions, WithSchema } from '../../codecs/json/json-text.js';
import { jsonValue } from '../../codecs/json/json-value.js';
import { chunk } from '../../codecs/length/chunk.js';
import { type ContentLengthFrameOptions, contentLengthFrame } from '../../codecs/length/content-length-frame.js';
import { type LengthFrameOptions, lengthFrame } from '../../codecs/length/length-frame.js';
import { netstring } from '../../codecs/length/netstring.js';
import { packstring } from '../../codecs/length/packstring.js';
import {
  type WebSocketMessage,
  type WebSocketMessageOptions,
  type WebSocketMessageType,
  webSocketMessage,
} from '../../codecs/length/web-socket-message.js';
import type { ServerSentEvent } from '../../codecs/server-sent-event/event-fields.js';
import { type ServerSentEventOptions, serverSentEvent } from '../../codecs/server-sent-event/server-sent-event.js';
import type { OversizedOptions, ViewOptions } from '../../codecs/shared/framing.js';
import { type StorableOptions, storable } from '../../codecs/storable/storable.js';
import { type LineOptions, lineReader } from '../../codecs/text/line.js';
import { type TextLinesOptions, textLine } from '../../codecs/text/text-file-line.js';
import { checkInteger } from '../../core/arguments.js';
import type { Chunk } from '../../core/bytes.js';
import { decodeOwn } from './decode.js';
import { toUtf8 } from './to-utf8.js';

/** Emits frames of exactly `size` bytes. See {@link chunk}. */
export function chunks(size: number, options?: ViewOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(chunk(checkInteger('size', size, 1), options));
}

/** Emits lines of text. See `line`, and {@link textLines} for files as people save them. */
export function lines(options?: LineOptions): OperatorFunction<Chunk, string> {
  return decodeOwn(lineReader(options));
}

/** Emits the bytes between delimiters. See {@link delimitedFrame}. */
export function delimitedFrames(
  delimiter: Chunk | readonly Chunk[],
  options?: DelimitedFrameOptions,
): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(delimitedFrame(delimiter, options));
}

/** Emits what lies between two markers. See {@link markedFrame}. */
export function markedFrames(options: MarkedFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(markedFrame(options));
}

/** Emits the payload of each SLIP frame. See {@link slipFrame}. */
export function slipFrames(options?: StuffedFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(slipFrame(options));
}

/** Emits the payload of each COBS frame. See {@link cobsFrame}. */
export function cobsFrames(options?: StuffedFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(cobsFrame(options));
}

/** Emits the bytes up to and including each match of `accept`. See {@link regexFrame}. */
export function regexFrames(accept: RegExp, options?: RegexFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(regexFrame(accept, options));
}

/** Emits the payload of each netstring. See {@link netstring}. */
export function netstrings(options?: ViewOptions & OversizedOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(netstring(options));
}

/** Emits payloads whose length is a Perl `pack` integer. See {@link packstring}. */
export function packstrings(
  format: string,
  options?: ViewOptions & OversizedOptions,
): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(packstring(format, options));
}

/** Emits frames with a binary length field. See {@link lengthFrame}. */
export function lengthFrames(options?: LengthFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(lengthFrame(options));
}

/** Emits the values of back-to-back JSON texts. See {@link jsonValue}. */
export function jsonValues<T>(options: WithSchema<JsonOptions<T>, unknown, T>): OperatorFunction<Chunk, T>;
export function jsonValues<T = unknown>(options?: JsonOptions<T>): OperatorFunction<Chunk, T>;
export function jsonValues<T>(options?: JsonOptions<T>): OperatorFunction<Chunk, T> {
  return decodeOwn(jsonValue(options));
}

/** Emits the records of NDJSON. See {@link jsonLine}. */
export function jsonLines<T>(options: WithSchema<JsonLineOptions<T>, unknown, T>): OperatorFunction<Chunk, T>;
export function jsonLines<T = unknown>(options?: JsonLineOptions<T>): OperatorFunction<Chunk, T>;
export function jsonLines<T>(options?: JsonLineOptions<T>): OperatorFunction<Chunk, T> {
  return decodeOwn(jsonLine(options));
}

/** Emits the body of each LSP or DAP message. See {@link contentLengthFrame}. */
export function contentLengthFrames(options?: ContentLengthFrameOptions): OperatorFunction<Chunk, Uint8Array> {
  return decodeOwn(contentLengthFrame(options));
}

/** Emits the events of a `text/event-stream` body. See {@link serverSentEvent}. */
export function serverSentEvents(options?: ServerSentEventOptions): OperatorFunction<Chunk, ServerSentEvent> {
  return decodeOwn(serverSentEvent(options));
}

/** Emits the value of each Perl Storable frame. See {@link storable}. */
export function storables<T = unknown>(options?: StorableOptions): OperatorFunction<Chunk, T> {
  return decodeOwn(storable(options));
}

/** Emits the messages of a connection from `connectWebSocket(url, { messages: true })`. See {@link webSocketMessage}. */
export function webSocketMessages<Type extends WebSocketMessageType = WebSocketMessageType>(
  options?: WebSocketMessageOptions<Type>,
): OperatorFunction<Chunk, WebSocketMessage<Type>> {
  return decodeOwn(webSocketMessage(options));
}

/** Emits the lines of text as people save it: any encoding that `toUtf8` reads, LF, CRLF or CR, and no last newline. */
export function textLines(options: TextLinesOptions = {}): OperatorFunction<Chunk, string> {
  return pipe(toUtf8(options), decodeOwn(textLine(options)));
}
