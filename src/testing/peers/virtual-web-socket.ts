import type { Observable, SchedulerLike, Subscription } from 'rxjs';
import { concatBytes, toBytes } from '../../core/bytes.js';
import { ignore } from '../../core/callbacks.js';
import { decodeUtf8Leniently } from '../../core/platform.js';
import { ABNORMAL_CLOSURE } from '../../sources/web-socket/web-socket-close-error.js';
import {
  CLOSED,
  CLOSING,
  CONNECTING,
  OPEN,
  type WebSocketEventLike,
  type WebSocketLike,
} from '../../sources/web-socket/web-socket-like.js';
import type { CloseFrame } from '../../sources/web-socket/web-socket-transport.js';
import type { Moment } from '../shared/timeline.js';
import type { PeerTransport } from './peer-transport.js';

type Listener = (event: WebSocketEventLike) => void;
export type Message = string | Uint8Array;

const NO_STATUS = 1005;
const TEXT = 1;
const BINARY = 2;

/** The message that stands for a value: a string is text, bytes are binary, and anything else is its JSON text. */
export function messageOf(value: unknown): Message {
  if (typeof value === 'string') return value;
  if (isBytes(value)) return new Uint8Array(toBytes(value as Uint8Array));
  const text = JSON.stringify(value);
  if (text === undefined) throw new TypeError(`A message must be text, bytes or a JSON value, not ${typeof value}`);
  return text;
}

export function isBytes(value: unknown): boolean {
  return ArrayBuffer.isView(value) || Object.prototype.toString.call(value) === '[object ArrayBuffer]';
}

/** A message as one chunk of a peer, which keeps its chunks apart. The first byte tells its kind. */
export function packetOf(message: Message): Uint8Array {
  return concatBytes([Uint8Array.of(typeof message === 'string' ? TEXT : BINARY), toBytes(message)]);
}

/** The client's socket. Its far end is the transport of a virtual peer. */
export class VirtualWebSocket implements WebSocketLike {
  binaryType = 'arraybuffer';
  bufferedAmount = 0;
  readyState = CONNECTING;
  readonly url: string;
  readonly protocol: string;
  /** The messages that the server has taken, then our close, or an error if we aborted. */
  readonly written: Moment<Message>[] = [];
  /** What the server closes with. */
  farewell: CloseFrame = { code: 1000, reason: '' };
  /** The code that we closed with. */
  closeCode: number | undefined;
  transport: PeerTransport | undefined;
  readonly #listeners = new Map<string, Set<Listener>>();
  readonly #dial: Observable<PeerTransport>;
  readonly #scheduler: SchedulerLike;
  #dialling: Subscription | 'now' | undefined;

  constructor(url: string, protocol: string, dial: Observable<PeerTransport>, scheduler: SchedulerLike) {
    this.url = url;
    this.protocol = protocol;
    this.#dial = dial;
    this.#scheduler = scheduler;
  }

  /** A test is synchronous, so the dial starts as soon as somebody would hear of its success. */
  addEventListener(type: string, listener: Listener): void {
    this.#listeners.set(type, (this.#listeners.get(type) ?? new Set()).add(listener));
    if (type !== 'open' || this.#dialling || this.readyState !== CONNECTING) return;
    this.#dialling = 'now';
    this.#dialling = this.#dial.subscribe({ next: (transport) => this.#open(transport), error: () => this.#lose() });
  }

  removeEventListener(type: string, listener: Listener): void {
    this.#listeners.get(type)?.delete(listener);
  }

  send(data: Message): void {
    if (this.readyState === CONNECTING) throw new Error('The WebSocket is not open yet');
    if (this.readyState !== OPEN) return;
    const message = messageOf(data);
    const bytes = toBytes(message);
    this.bufferedAmount += bytes.length;
    this.transport?.write(bytes, () => {
      this.bufferedAmount -= bytes.length;
      this.#note('N', message);
    });
  }

  close(code = NO_STATUS, reason = ''): void {
    const { transport } = this;
    if (!transport) this.terminate();
    if (!transport || this.readyState !== OPEN) return;
    this.readyState = CLOSING;
    if (!transport.input.ended) this.farewell = { code, reason };
    transport.endWithUs();
    transport.end(() => {
      this.closeCode = code;
      this.#note('C');
    });
  }

  terminate(): void {
    if (this.readyState === OPEN) this.#note('E', 'error');
    if (typeof this.#dialling === 'object') this.#dialling.unsubscribe();
    this.#closed({ code: ABNORMAL_CLOSURE, reason: '' });
  }

  pause(): void {
    this.transport?.pause();
  }

  resume(): void {
    this.transport?.resume();
  }

  #open(transport: PeerTransport): void {
    this.transport = transport;
    this.readyState = OPEN;
    this.#emit({ type: 'open' });
    transport.start({
      data: (packet) => {
        const payload = packet.slice(1);
        this.#emit({ type: 'message', data: packet[0] === TEXT ? decodeUtf8Leniently(payload) : payload.buffer });
      },
      end: () => this.#closed(this.farewell),
      error: () => this.#lose(),
      close: ignore,
    });
  }

  /** As in a browser, which gives no cause. */
  #lose(): void {
    this.#closed({ code: ABNORMAL_CLOSURE, reason: '' }, true);
  }

  #closed({ code, reason }: CloseFrame, failed = false): void {
    if (this.readyState === CLOSED) return;
    this.readyState = CLOSED;
    this.transport?.destroy();
    if (failed) this.#emit({ type: 'error' });
    this.#emit({ type: 'close', code, reason, wasClean: code !== ABNORMAL_CLOSURE });
  }

  #emit(event: WebSocketEventLike): void {
    const listeners = this.#listeners.get(event.type);
    for (const listener of [...(listeners ?? [])]) if (listeners?.has(listener)) listener(event);
  }

  #note(kind: Moment['kind'], value?: Message): void {
    this.written.push({ frame: this.#scheduler.now(), kind, value });
  }
}
