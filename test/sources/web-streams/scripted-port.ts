import { bytes, latin1 } from '../../support/bytes.js';

const later = () => new Promise(setImmediate);

/**
 * A `SerialPort` with the states and locking rules of the Web Serial specification, over real Web Streams. Opening and
 * closing take a turn of the event loop. `refusals` has each call that broke the rules.
 */
export class ScriptedPort {
  state = 'closed';
  opens = [];
  refusals = [];
  written = '';
  plugged = true;
  #readable = null;
  #writable = null;
  #input;

  async open(options) {
    if (this.state !== 'closed') throw this.#refuse(new DOMException('The port is already open.', 'InvalidStateError'));
    this.state = 'opening';
    await later();
    this.state = this.plugged ? 'opened' : 'closed';
    if (!this.plugged) throw new DOMException('Failed to open serial port.', 'NetworkError');
    this.opens.push(options);
  }

  async close() {
    if (this.state !== 'opened') throw this.#refuse(new DOMException('The port is not open.', 'InvalidStateError'));
    this.state = 'closing';
    try {
      // Both reject while their stream is locked.
      await Promise.all([this.#readable?.cancel(), this.#writable?.abort()]);
    } catch (error) {
      this.state = 'opened';
      throw this.#refuse(error);
    }
    await later();
    this.state = 'closed';
  }

  /** A new stream is made whenever the last has been cancelled or has failed, unless the device is gone. */
  get readable() {
    if (this.#readable || this.state !== 'opened' || !this.plugged) return this.#readable;
    this.#readable = new ReadableStream({
      type: 'bytes',
      start: (input) => {
        this.#input = input;
      },
      cancel: () => {
        this.#readable = null;
      },
    });
    return this.#readable;
  }

  get writable() {
    if (this.#writable || this.state !== 'opened' || !this.plugged) return this.#writable;
    const forget = () => {
      this.#writable = null;
    };
    const write = async (chunk) => {
      await later();
      this.written += latin1(chunk);
    };
    this.#writable = new WritableStream({ write, close: forget, abort: forget });
    return this.#writable;
  }

  /** The device sends text, one character a byte. */
  receive(text) {
    this.#input.enqueue(bytes(text));
  }

  /** `'NetworkError'` unplugs the device; the other errors leave the port usable. */
  failRead(name) {
    if (name === 'NetworkError') this.plugged = false;
    this.#input.error(new DOMException(`The read failed: ${name}`, name));
    this.#readable = null;
  }

  #refuse(error) {
    this.refusals.push(error);
    return error;
  }
}
