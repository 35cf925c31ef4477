import { latin1 } from '../../support/bytes.js';
import { Stage } from './wire.js';

/** Moves each letter on, so that a byte which misses a layer, or meets it twice, shows. */
export function rotate(text, times = 1) {
  return text.replace(/[a-z]/g, (letter) => String.fromCharCode(97 + ((letter.charCodeAt(0) - 97 + times) % 26)));
}

/** Rotates both directions, at once or later. Like TLS, it may start with a greeting of its own. */
export class RotatingLayer extends Stage {
  #outgoing = [];
  #busy = false;

  constructor(world, onEvent, inner, greeting) {
    super(world, onEvent);
    this.inner = inner;
    if (greeting) this.#outgoing.push([greeting, () => {}]);
  }

  start(sink) {
    this.sink = sink;
    this.inner.start({
      data: (data) => this.enqueue('data', rotate(latin1(data))),
      end: () => this.enqueue('end'),
      error: (error) => this.enqueue('error', error),
      close: () => this.enqueue('close'),
    });
    this.maybeMove();
  }

  pause() {
    this.paused = true;
    this.inner.pause();
  }

  resume() {
    this.paused = false;
    this.inner.resume();
    this.maybeMove();
  }

  write(data, done) {
    this.#outgoing.push([rotate(latin1(data)), done]);
    this.maybeMove();
  }

  end(done) {
    this.#outgoing.push([undefined, done]);
    this.maybeMove();
  }

  destroy() {
    this.destroyed = true;
    this.inner.destroy();
  }

  move() {
    return this.deliver() || this.#send();
  }

  #send() {
    if (this.#busy || this.destroyed || this.#outgoing.length === 0) return false;
    const [text, done] = this.#outgoing.shift();
    const sent = (error) => {
      this.#busy = false;
      if (error && !this.destroyed) this.sink.error(error);
      done(error);
      this.maybeMove();
    };
    this.#busy = true;
    if (text === undefined) this.inner.end(sent);
    else this.inner.write(Buffer.from(text), sent);
    return true;
  }
}
