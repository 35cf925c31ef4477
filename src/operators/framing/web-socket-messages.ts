import type { OperatorFunction } from 'rxjs';
import {
  type WebSocketMessage,
  type WebSocketMessageOptions,
  type WebSocketMessageType,
  webSocketMessage,
} from '../../codecs/length/web-socket-message.js';
import type { Chunk } from '../../core/bytes.js';
import { decode } from './decode.js';

/** Emits the messages of a connection from `connectWebSocket(url, { messages: true })`. See {@link webSocketMessage}. */
export function webSocketMessages<Type extends WebSocketMessageType = WebSocketMessageType>(
  options?: WebSocketMessageOptions<Type>,
): OperatorFunction<Chunk, WebSocketMessage<Type>> {
  return decode(webSocketMessage(options));
}
