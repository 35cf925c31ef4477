// How a message lies in the queues of a WebSocket connection with `messages: true`. It never reaches the network.
//
//   +------+-----------------+---------+
//   | kind | length, 4 bytes | payload |     The kinds are bytes that UTF-8 never uses, so that text written by
//   +------+-----------------+---------+     mistake cannot pass for a header. The length is big-endian.

import { checkChoice } from '../../core/arguments.js';
import { type Chunk, concatBytes, toBytes } from '../../core/bytes.js';
import { type Codec, type Decoder, NEED_MORE } from '../../core/codec.js';
import { decodeUtf8 } from '../../core/platform.js';
import {
  cannotEncode,
  checkEncodedSize,
  type OversizedOptions,
  payloadOf,
  takeBytes,
  type ViewOptions,
} from '../shared/framing.js';
import { SizeLimit } from './size-limit.js';

/** The two kinds of WebSocket message. */
export type WebSocketMessageType = 'text' | 'binary';

/** A message as it is read: a string for text, bytes for binary. */
export type WebSocketMessage<Type extends WebSocketMessageType = WebSocketMessageType> = Type extends 'text'
  ? string
  : Uint8Array;

/** Options of {@link webSocketMessage}. */
export interface WebSocketMessageOptions<Type extends WebSocketMessageType = WebSocketMessageType>
  extends ViewOptions,
    OversizedOptions {
  /** Allow only this kind, in both directions; the other is `EBADMSG`. Default: both. */
  type?: Type;
}

const TEXT = 0xf9;
const BINARY = 0xfa;
const HEADER = 5;
const TEXT_ROOM = '     ';
const BINARY_ROOM = /* @__PURE__ */ new Uint8Array(HEADER);
const LONGEST = 0xffff_ffff;

/**
 * Whole messages, on a connection from `connectWebSocket(url, { messages: true })`. A string is a text message and
 * bytes are a binary one, in both directions. Empty messages are kept.
 */
export function webSocketMessage<Type extends WebSocketMessageType = WebSocketMessageType>(
  options: WebSocketMessageOptions<Type> = {},
): Codec<WebSocketMessage<Type>, Type extends 'text' ? string : Exclude<Chunk, string>> {
  const { type, copy = false } = options;
  if (type !== undefined) checkChoice<string>('type', type, ['text', 'binary']);
  const limit = new SizeLimit(options);
  const maxBytes = Math.min(limit.maxBytes, LONGEST);
  const refuses = (isText: boolean): boolean => type === (isText ? 'binary' : 'text');
  const wrongType = `Only ${type} messages are allowed (type)`;

  const decode: Decoder<string | Uint8Array> = (input) => {
    if (input.length === 0) return NEED_MORE;
    const isText = input.at(0) === TEXT;
    if (!isText && input.at(0) !== BINARY) {
      const rule = 'webSocketMessage() and connectWebSocket(url, { messages: true }) work only together';
      throw input.error('EBADMSG', `These bytes are not a message: ${rule}`, 1);
    }
    if (input.length < HEADER) return input.need(HEADER);
    let size = 0;
    for (let at = 1; at < HEADER; at++) size = size * 256 + input.at(at);
    if (size > maxBytes) throw limit.error(input, HEADER, size);
    if (refuses(isText)) throw input.error('EBADMSG', wrongType, HEADER);
    const total = HEADER + size;
    if (input.length < total) return input.need(total);
    if (!isText) return takeBytes(input, HEADER, total, total, copy);
    // A window mostly holds one message, for which `input.text` would decode a block in vain. It does name a fault.
    const { bytes, start } = input;
    const text = decodeUtf8(bytes, start + HEADER, start + total) ?? input.text(HEADER, total);
    input.consume(total);
    return text;
  };

  return {
    maxBytes,
    decoder: () => decode as Decoder<WebSocketMessage<Type>>,
    encode(value) {
      const isText = typeof value === 'string';
      // Text is encoded with room for its header, as memory of its own for each message would cost more than the rest.
      const message = isText ? toBytes(TEXT_ROOM + value) : concatBytes([BINARY_ROOM, payloadOf(value, maxBytes)]);
      const size = message.length - HEADER;
      checkEncodedSize(size, maxBytes);
      if (refuses(isText)) throw cannotEncode(wrongType);
      message[0] = isText ? TEXT : BINARY;
      for (let at = 1; at < HEADER; at++) message[at] = size >>> (32 - 8 * at);
      return message;
    },
  };
}
