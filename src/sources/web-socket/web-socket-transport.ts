// Invariant: at most one write or end is waiting for the socket's buffer, as the write queue waits for it in turn.

import type { Subscription } from 'rxjs';
import { webSocketMessage } from '../../codecs/length/web-socket-message.js';
import type { Settings } from '../../connection/options.js';
import type { Transport, TransportSink } from '../../connection/transport.js';
import { ByteBuffer } from '../../core/byte-buffer.js';
import type { UnsharedBytes } from '../../core/bytes.js';
import { type Chunk, toBytes } from '../../core/bytes.js';
import type { Done } from '../../core/callbacks.js';
import { type Codec, NEED_MORE } from '../../core/codec.js';
import { Driver } from '../../core/driver.js';
import { WireError } from '../../core/wire-error.js';
import { ABNORMAL_CLOSURE, WebSocketCloseError } from './web-socket-close-error.js';
import { abortSocket, listenTo, type WebSocketEventLike, type WebSocketLike } from './web-socket-like.js';

export interface WebSocketSettings extends Settings {
  readonly messages: boolean;
  readonly normalCodes: readonly number[];
}

export interface CloseFrame {
  readonly code: number;
  readonly reason: string;
}

const OPEN = 1;
const NO_STATUS = 1005;
const LONGEST_POLL_MS = 64;

/** A transport over an open WebSocket. */
export class WebSocketTransport<Socket extends WebSocketLike> implements Transport<Socket> {
  readonly handle: Socket;
  /** What `end` sends. */
  farewell: CloseFrame = { code: 1000, reason: '' };
  /** How the socket closed, once it has. */
  outcome: CloseFrame | undefined;
  readonly #settings: WebSocketSettings;
  readonly #messages: MessageFraming | undefined;
  #ended = false;
  #poll: Subscription | undefined;
  #stopListening: (() => void) | undefined;

  constructor(socket: Socket, settings: WebSocketSettings) {
    this.handle = socket;
    this.#settings = settings;
    this.#messages = settings.messages ? new MessageFraming() : undefined;
  }

  start(sink: TransportSink): void {
    this.#stopListening = listenTo(this.handle, {
      message: ({ data }) => this.#receive(data as Chunk, sink),
      // A browser gives no cause, and its `close` event follows.
      error: ({ error }) => error && sink.error(error),
      close: (event) => this.#closed(event, sink),
    });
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
    const { highWaterMark, maxWriteBuffer } = this.#settings;
    return this.#whenAtMost(Math.min(highWaterMark, maxWriteBuffer), done);
  }

  end(done: Done): void {
    if (this.#messages?.partial) {
      done(new WireError('EPIPE', 'The output ended inside a message'));
      return;
    }
    this.#whenAtMost(0, () => {
      this.#ended = this.handle.readyState === OPEN;
      if (this.#ended) this.handle.close(this.farewell.code, this.farewell.reason);
      done();
    });
  }

  destroy(): void {
    if (!this.#stopListening) return;
    this.#poll?.unsubscribe();
    this.#stopListening();
    this.#stopListening = undefined;
    if (!this.outcome) abortSocket(this.handle);
  }

  /** A WebSocket has no drain event, so its buffer must be polled. Returns whether there was no need to wait. */
  #whenAtMost(limit: number, then: () => void, delay = 1): boolean {
    const before = this.handle.bufferedAmount;
    if (before <= limit) {
      then();
      return true;
    }
    const poll = this.#settings.scheduler.schedule(() => {
      poll.unsubscribe();
      const moving = this.handle.bufferedAmount < before;
      this.#whenAtMost(limit, then, moving ? 1 : Math.min(2 * delay, LONGEST_POLL_MS));
    }, delay);
    this.#poll = poll;
    return false;
  }

  #receive(data: Chunk, sink: TransportSink): void {
    let bytes: Uint8Array;
    try {
      bytes = toBytes(this.#messages ? this.#messages.codec.encode(data) : data);
    } catch (error) {
      sink.error(error);
      return;
    }
    sink.data(bytes);
  }

  #closed({ code = ABNORMAL_CLOSURE, reason = '' }: WebSocketEventLike, sink: TransportSink): void {
    this.outcome = { code, reason };
    const answersOurs = this.#ended && [this.farewell.code, 1000, NO_STATUS].includes(code);
    if (answersOurs || this.#settings.normalCodes.includes(code)) sink.close();
    else sink.error(new WebSocketCloseError(code, reason));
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
