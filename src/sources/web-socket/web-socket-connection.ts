import { Connection } from '../../connection/connection.js';
import { badArgument, checkInteger } from '../../core/arguments.js';
import { encodeUtf8 } from '../../core/platform.js';
import type { WebSocketLike } from './web-socket-like.js';
import type { WebSocketSettings } from './web-socket-options.js';
import { WebSocketTransport } from './web-socket-transport.js';

const MAX_REASON_BYTES = 123;

/**
 * A `Connection` over a WebSocket. A WebSocket has no half-close: `end()` sends what is queued and then starts the
 * closing handshake, after which no reply can be counted on.
 */
export class WebSocketConnection<Socket extends WebSocketLike = WebSocketLike> extends Connection<Socket> {
  /** The sub-protocol that the server chose, or `''`. */
  readonly protocol: string;
  readonly #transport: WebSocketTransport<Socket>;

  /** @internal */
  constructor(socket: Socket, settings: WebSocketSettings) {
    const transport = new WebSocketTransport(socket, settings);
    super(transport, settings);
    this.#transport = transport;
    // `writeTimeout` and `linger` must not fire while the socket is sending what it took earlier.
    transport.sendBuffer.onProgress = () => this.endpoint.afterWriting(true);
    this.protocol = socket.protocol;
  }

  /** The peer's close code: 1005 if it gave none, 1006 if the link was lost. `undefined` while open, or if we aborted. */
  get closeCode(): number | undefined {
    return this.#transport.outcome?.code;
  }

  /** The reason that came with {@link closeCode}. */
  get closeReason(): string | undefined {
    return this.#transport.outcome?.reason;
  }

  /**
   * Sends what is queued, then closes with a code and a reason. Only the first call counts.
   *
   * @param code 1000, or 3000 to 4999: browsers allow no other.
   * @param reason At most 123 bytes of UTF-8.
   */
  override close(code = 1000, reason = ''): void {
    if (checkInteger('code', code) !== 1000 && (code < 3000 || code > 4999)) {
      throw new RangeError(`code must be 1000, or from 3000 to 4999, not ${code}`);
    }
    if (typeof reason !== 'string') throw badArgument('reason', 'a string', reason);
    if (encodeUtf8(reason).length > MAX_REASON_BYTES) {
      throw new RangeError(`reason must fit in ${MAX_REASON_BYTES} bytes of UTF-8`);
    }
    if (!this.endpoint.writes.refusal) this.#transport.farewell = { code, reason };
    super.close();
  }
}
