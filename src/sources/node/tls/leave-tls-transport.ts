import type { Transport, TransportSink } from '../../../connection/transport.js';
import type { Done } from '../../../core/callbacks.js';
import type { TlsTransport } from './tls-transport.js';

/** The layer that undoes TLS: it ends the secure transport, reads that to its end, and goes on with the plain one. */
export class LeaveTlsTransport implements Transport {
  readonly #tls: TlsTransport;
  readonly #waitForPeer: boolean;
  /** The secure transport until both sides have left it, then the plain one. */
  #input: Transport;
  #onLeft: (() => void) | undefined;
  #heldOutput: (() => void) | undefined;
  #paused = false;

  /** `secure` is `tls` with whatever layers are on top of it. `onLeft` runs when output is plaintext again. */
  constructor(secure: Transport, tls: TlsTransport, waitForPeer: boolean, onLeft: () => void) {
    this.#input = secure;
    this.#tls = tls;
    this.#waitForPeer = waitForPeer;
    this.#onLeft = onLeft;
  }

  get handle(): unknown {
    return this.#tls.handle;
  }

  start(sink: TransportSink): void {
    const secure = this.#input;
    let sent = false;
    let received = false;
    const advance = (): void => {
      if (sent && (received || !this.#waitForPeer)) this.#openOutput();
      if (sent && received && this.#input === secure) this.#switchInput(sink);
    };
    this.#tls.leaving = true;
    secure.start({
      data: (bytes) => sink.data(bytes),
      error: (error) => sink.error(error),
      close: () => sink.close(),
      end() {
        received = true;
        advance();
      },
    });
    secure.end((error) => {
      if (error) return sink.error(error);
      sent = true;
      advance();
    });
  }

  pause(): void {
    this.#paused = true;
    this.#input.pause();
  }

  resume(): void {
    this.#paused = false;
    this.#input.resume();
  }

  write(bytes: Uint8Array, done: Done): boolean {
    if (!this.#onLeft) return this.#tls.plain.write(bytes, done) === true;
    this.#heldOutput = () => this.write(bytes, done);
    return false;
  }

  end(done: Done): void {
    if (this.#onLeft) this.#heldOutput = () => this.end(done);
    else this.#tls.plain.end(done);
  }

  destroy(): void {
    this.#input.destroy();
  }

  #openOutput(): void {
    const onLeft = this.#onLeft;
    const held = this.#heldOutput;
    this.#onLeft = undefined;
    this.#heldOutput = undefined;
    held?.();
    onLeft?.();
  }

  #switchInput(sink: TransportSink): void {
    this.#input = this.#tls.plain;
    this.#tls.handOver(sink);
    if (this.#paused) this.#input.pause();
  }
}
