// How a message lies in the queues of a WebSocket connection with `messages: true`. It never reaches the network.
//
//   +------+-----------------+---------+
//   | kind | length, 4 bytes | payload |     The kinds are bytes that UTF-8 never uses, so that text written by
//   +------+-----------------+---------+     mistake cannot pass for a header. The length is big-endian.

import { checkChoice } from '../../core/arguments.js';
import { type Chunk, concatBytes } from '../../core/bytes.js';
import { type Codec, type Decoder, NEED_MORE } from '../../core/codec.js';
import { cannotEncode, type OversizedOptions, payloadOf, takeBytes, type ViewOptions } from '../shared/framing.js';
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
    const text = input.text(HEADER, total);
    input.consume(total);
    return text;
  };

  return {
    maxBytes,
    decoder: () => decode as Decoder<WebSocketMessage<Type>>,
    encode(value) {
      const isText = typeof value === 'string';
      const payload = payloadOf(value, maxBytes);
      if (refuses(isText)) throw cannotEncode(wrongType);
      const size = payload.length;
      return concatBytes([Uint8Array.of(isText ? TEXT : BINARY, size >>> 24, size >>> 16, size >>> 8, size), payload]);
    },
  };
}
