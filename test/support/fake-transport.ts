import { Connection } from 'rxwire';
import { bytes, latin1 } from './bytes.js';

/** A transport that a test drives by hand. Writes are taken at once, unless `stalled` is set. */
export class FakeTransport {
  sink;
  paused = false;
  ended = false;
  destroyed = false;
  stalled = false;
  writes = [];
  #unacknowledged = [];

  get written() {
    return this.writes.map(latin1).join('');
  }

  start(sink) {
    this.sink = sink;
  }

  /** Each argument is one chunk: bytes, or a string of one character a byte. */
  send(...chunks) {
    for (const chunk of chunks) this.sink.data(typeof chunk === 'string' ? bytes(chunk) : chunk);
  }

  pause() {
    this.paused = true;
  }

  resume() {
    this.paused = false;
  }

  write(chunk, done) {
    this.writes.push(chunk);
    if (this.stalled) this.#unacknowledged.push(done);
    else done();
  }

  /** Completes the oldest stalled write. */
  acknowledge(error) {
    this.#unacknowledged.shift()(error);
  }

  unstall() {
    this.stalled = false;
    while (this.#unacknowledged.length > 0) this.acknowledge();
  }

  end(done) {
    this.ended = true;
    done();
  }

  destroy() {
    this.destroyed = true;
  }
}

export function fakeConnection(options) {
  const peer = new FakeTransport();
  return { peer, c: new Connection(peer, options) };
}
