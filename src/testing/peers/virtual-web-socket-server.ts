import { asyncScheduler, concat, defer, ignoreElements, Observable, of, type Subscriber } from 'rxjs';
import type { Connection } from '../../connection/connection.js';
import { checkInteger } from '../../core/arguments.js';
import { connectWebSocket } from '../../sources/web-socket/connect-web-socket.js';
import type { WebSocketConnection } from '../../sources/web-socket/web-socket-connection.js';
import type { WebSocketLike } from '../../sources/web-socket/web-socket-like.js';
import type { WebSocketOptions } from '../../sources/web-socket/web-socket-options.js';
import type { PeerTransport } from './peer-transport.js';
import { ScriptedPeer } from './scripted-peer.js';
import { messageOf, packetOf, VirtualWebSocket } from './virtual-web-socket.js';

/** What a server plays in a marble test. */
export interface ServerScript {
  readonly marbles: string | readonly string[];
  readonly messages?: Readonly<Record<string, unknown>>;
  readonly closeCode?: number;
  readonly closeReason?: string;
}

/** A peer that makes no connection of its transport, because a socket goes in between. A dial completes instead. */
class SocketPeer extends ScriptedPeer {
  protected override open(subscriber: Subscriber<Connection>, transport: PeerTransport): void {
    this.transports.push(transport);
    subscriber.complete();
  }
}

/**
 * A WebSocket server, played by a test message by message. Give its `WebSocket` to the code under test as the option of
 * that name, or give the server to `provideConnectionSource`. It is also a source, as `connectWebSocket` is with
 * `messages: true`. Its commands act at once, on the latest socket.
 */
export class VirtualWebSocketServer extends Observable<WebSocketConnection> {
  /** A constructor whose sockets dial this server, whatever their URL. It picks the first sub-protocol on offer. */
  readonly WebSocket: new (
    url: string,
    protocols?: string | string[],
  ) => WebSocketLike;
  /** @internal Every socket that was accepted. */
  readonly sockets: VirtualWebSocket[] = [];
  readonly #urls: string[] = [];
  readonly #peer: SocketPeer;

  /** @param options For the connections that it gives as a source. */
  constructor(options?: WebSocketOptions);
  /** @internal */
  constructor(options: WebSocketOptions, script: ServerScript);
  constructor(options: WebSocketOptions = {}, script: ServerScript = { marbles: '' }) {
    super((subscriber) => source.subscribe(subscriber));
    const { scheduler = asyncScheduler } = options;
    const { closeCode = 1000, closeReason = '' } = script;
    const farewell = { code: checkInteger('closeCode', closeCode, 1000), reason: closeReason };
    const peer = new SocketPeer(script.marbles, packetsOf(script), { scheduler });
    const { sockets } = this;
    const urls = this.#urls;
    this.#peer = peer;
    this.WebSocket = class extends VirtualWebSocket {
      constructor(url: string, protocols: string | string[] = []) {
        const accept = (): PeerTransport => {
          sockets.push(this);
          return peer.transports.at(-1) as PeerTransport;
        };
        super(
          String(url),
          [protocols].flat()[0] ?? '',
          concat(
            peer.pipe(ignoreElements()),
            defer(() => of(accept())),
          ),
          scheduler,
        );
        this.farewell = farewell;
        urls.push(this.url);
      }
    };
    const source = connectWebSocket('', { messages: true, ...options, WebSocket: this.WebSocket });
  }

  /** @internal */
  get transports(): PeerTransport[] {
    return this.#peer.transports;
  }

  /** The URL of each dial so far, refused ones included. A subscription to the server itself has the URL `''`. */
  get urls(): string[] {
    return [...this.#urls];
  }

  /** Whether the latest socket is still there. */
  get connected(): boolean {
    return this.#peer.connected;
  }

  /** The messages that it has taken from the latest socket: strings for text, and bytes for binary. */
  get received(): (string | Uint8Array)[] {
    const moments = this.sockets.at(-1)?.written ?? [];
    return moments.filter(({ kind }) => kind === 'N').map(({ value }) => value as string | Uint8Array);
  }

  /** The code with which the client closed the latest socket, if it has. */
  get closeCode(): number | undefined {
    return this.sockets.at(-1)?.closeCode;
  }

  /** Sends one message: a string as text, bytes as binary, and any other value as its JSON text. */
  send(message: unknown): void {
    this.#peer.send(packetOf(messageOf(message)));
  }

  /** Closes the socket with a code and a reason, behind the messages that it has sent. */
  close(code = 1000, reason = ''): void {
    checkInteger('code', code, 1000);
    const socket = this.sockets.at(-1);
    if (socket) socket.farewell = { code, reason };
    this.#peer.end();
  }

  /** Drops the link without a closing handshake, which the client sees as the code 1006. */
  reset(): void {
    this.#peer.reset();
  }

  /** Stops taking messages, so that the client's `bufferedAmount` grows, until {@link resume}. */
  stall(): void {
    this.#peer.stall();
  }

  /** Takes messages again. */
  resume(): void {
    this.#peer.resume();
  }

  /** Fails each later dial as a browser would, with the code 1006, until {@link accept}. */
  refuse(): void {
    this.#peer.refuse();
  }

  /** Accepts dials again. */
  accept(): void {
    this.#peer.accept();
  }
}

/** Without messages, a letter stands for itself as text. */
function packetsOf({ marbles, messages }: ServerScript): Record<string, Uint8Array> {
  const entries = messages
    ? Object.entries(messages)
    : Array.from([marbles].flat().join(''), (letter) => [letter, letter]);
  return Object.fromEntries(entries.map(([letter, value]) => [letter, packetOf(messageOf(value))]));
}
