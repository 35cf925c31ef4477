import { Duplex } from 'node:stream';
import type { Transport } from '../../../connection/transport.js';
import { concatBytes } from '../../../core/bytes.js';

export interface WireOwner {
  /** An end is then only a close_notify, and the transport stays open. */
  readonly leaving: boolean;
  writeFailed(error: unknown): void;
}

/** The engine's side of the transport under a TLS layer. Destroying it leaves that transport open. */
export class Wire extends Duplex {
  /** The transport did not take the last write at once, and has not taken it since. */
  busy = false;
  readonly #plain: Transport;
  readonly #owner: WireOwner;
  readonly #waiting: { mark: number; callback: () => void }[] = [];
  #taken = 0;

  constructor(plain: Transport, owner: WireOwner) {
    // Over a half-open wire, Bun's engine would answer a close_notify by closing. The input here never ends anyway.
    super({ allowHalfOpen: false });
    this.#plain = plain;
    this.#owner = owner;
  }

  /** How many bytes the engine has written so far. */
  get received(): number {
    return this.#taken + this.writableLength;
  }

  /** Calls back once the transport has taken the first `mark` bytes. */
  whenTaken(mark: number, callback: () => void): void {
    this.#waiting.push({ mark, callback });
    this.#callBack();
  }

  override _read(): void {}

  override _write(bytes: Uint8Array, _: string, done: () => void): void {
    let taken = false;
    const atOnce = this.#plain.write(bytes, (error) => {
      taken = true;
      this.busy = false;
      if (error) return this.#owner.writeFailed(error);
      this.#taken += bytes.length;
      done();
      this.#callBack();
    });
    if (!atOnce && !taken) this.busy = true;
  }

  override _writev(parts: { chunk: Uint8Array }[], done: () => void): void {
    this._write(concatBytes(parts.map(({ chunk }) => chunk)), '', done);
  }

  override _final(done: () => void): void {
    if (this.#owner.leaving) done();
    else this.#plain.end((error) => (error ? this.#owner.writeFailed(error) : done()));
  }

  #callBack(): void {
    while ((this.#waiting[0]?.mark ?? Infinity) <= this.#taken) this.#waiting.shift()?.callback();
  }
}
