import { webSocketMessage } from '../../codecs/length/web-socket-message.js';
import type { Transport, TransportSink } from '../../connection/transport.js';
import { ByteBuffer } from '../../core/byte-buffer.js';
import type { UnsharedBytes } from '../../core/bytes.js';
import { type Chunk, toBytes } from '../../core/bytes.js';
import type { Done } from '../../core/callbacks.js';
import { type Codec, NEED_MORE } from '../../core/codec.js';
import { Driver } from '../../core/driver.js';
import { WireError } from '../../core/wire-error.js';
import { SendBuffer } from './send-buffer.js';
import { ABNORMAL_CLOSURE, errorOf, WebSocketCloseError } from './web-socket-close-error.js';
import { abortSocket, CLOSED, listenTo, OPEN, type WebSocketEventLike, type WebSocketLike } from './web-socket-like.js';
import type { WebSocketSettings } from './web-socket-options.js';

export interface CloseFrame {
  readonly code: number;
  readonly reason: string;
}

const NO_STATUS = 1005;

/** A transport over an open WebSocket. */
export class WebSocketTransport<Socket extends WebSocketLike> implements Transport<Socket> {
  readonly handle: Socket;
  /** What `end` sends. */
  farewell: CloseFrame = { code: 1000, reason: '' };
  /** How the socket closed, once it has. */
  outcome: CloseFrame | undefined;
  readonly sendBuffer: SendBuffer;
  readonly #settings: WebSocketSettings;
  readonly #messages: MessageFraming | undefined;
  #ended = false;
  #stopListening: (() => void) | undefined;

  constructor(socket: Socket, settings: WebSocketSettings) {
    this.handle = socket;
    this.sendBuffer = new SendBuffer(socket, settings);
    this.#settings = settings;
    this.#messages = settings.messages ? new MessageFraming() : undefined;
  }

  start(sink: TransportSink): void {
    this.#stopListening = listenTo(this.handle, {
      message: ({ data }) => this.#receive(data as Chunk, sink),
      // A browser gives no cause, and its `close` event follows.
      error: (event) => event.error && this.#failed(event, sink),
      close: (event) => this.#closed(event, sink),
    });
    if (this.handle.readyState === CLOSED) sink.error(new WireError('EPIPE', 'The WebSocket is closed already'));
  }

  pause(): void {
    this.handle.pause?.();
  }

  resume(): void {
    this.handle.resume?.();
  }

  write(bytes: Uint8Array, done: Done): boolean {
    const socket = this.handle;
    // A closing socket drops data without a word. Left unsent, it is reported when the `close` event comes.
    if (socket.readyState !== OPEN) return false;
    const send = (message: string | Uint8Array): void => socket.send(message as string | UnsharedBytes);
    if (this.#messages) this.#messages.split(bytes, send);
    else send(bytes);
    return this.sendBuffer.whenRoom(done);
  }

  end(done: Done): void {
    if (this.#messages?.partial) {
      done(new WireError('EPIPE', 'The output ended inside a message'));
      return;
    }
    this.sendBuffer.whenEmpty(() => {
      this.#ended = this.handle.readyState === OPEN;
      if (this.#ended) this.handle.close(this.farewell.code, this.farewell.reason);
      done();
    });
  }

  destroy(): void {
    if (!this.#stopListening) return;
    this.sendBuffer.stop();
    this.#stopListening();
    this.#stopListening = undefined;
    if (!this.outcome) abortSocket(this.handle);
  }

  #receive(data: Chunk, sink: TransportSink): void {
    // A reply often means that all is sent, and unlike a timer it is never throttled.
    this.sendBuffer.check();
    let bytes: Uint8Array;
    try {
      bytes = toBytes(this.#messages ? this.#messages.codec.encode(data) : data);
    } catch (error) {
      sink.error(error);
      return;
    }
    sink.data(bytes);
  }

  #failed(event: WebSocketEventLike, sink: TransportSink): void {
    const error = errorOf(event);
    if (error instanceof WebSocketCloseError) this.outcome = { code: error.closeCode, reason: '' };
    sink.error(error);
  }

  #closed(event: WebSocketEventLike, sink: TransportSink): void {
    const { reason = '' } = event;
    // Deno gives 0 where the standard says 1006.
    const code = event.code || ABNORMAL_CLOSURE;
    this.outcome = { code, reason };
    const answersOurs = this.#ended && [this.farewell.code, 1000, NO_STATUS].includes(code);
    if (answersOurs || this.#settings.normalCodes.includes(code)) this.#closedNormally(event, sink);
    else sink.error(new WebSocketCloseError(code, reason));
  }

  #closedNormally({ wasClean = true }: WebSocketEventLike, sink: TransportSink): void {
    const unsent = this.sendBuffer.unsentAtClose(wasClean);
    if (unsent > this.sendBuffer.usualRoom) {
      sink.error(new WireError('EPIPE', `The peer closed the connection with at least ${unsent} bytes unsent`));
      return;
    }
    // The last write may have gone out since the last poll.
    this.sendBuffer.check();
    sink.close();
  }
}

/** The write queue gathers and cuts bytes; this finds the messages in them again. */
class MessageFraming {
  readonly codec: Codec<string | Uint8Array, Chunk> = webSocketMessage({ maxBytes: Infinity });
  readonly #buffer = new ByteBuffer();
  readonly #driver = new Driver(this.codec, true);

  get partial(): boolean {
    return this.#buffer.size > 0;
  }

  split(bytes: Uint8Array, send: (message: string | Uint8Array) => void): void {
    const buffer = this.#buffer;
    buffer.push(bytes);
    for (let message = this.#driver.next(buffer); message !== NEED_MORE; message = this.#driver.next(buffer)) {
      send(message);
    }
    buffer.compact();
  }
}
