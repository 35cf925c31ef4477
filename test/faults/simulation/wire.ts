import { bytes, latin1 } from '../../support/bytes.js';

/** The input half of a transport: events wait here in order, and go up at once or when a later step says so. */
export class Stage {
  paused = false;
  destroyed = false;
  events = [];

  /** `onEvent(stage, kind, value)` hears of each event just before the sink does. */
  constructor(world, onEvent) {
    this.world = world;
    this.onEvent = onEvent;
    this.eagerness = world.dice.pick([0, 0.5, 1]);
  }

  enqueue(kind, value) {
    this.events.push([kind, value]);
    this.maybeMove();
  }

  maybeMove() {
    while (this.world.dice.chance(this.eagerness) && this.move());
  }

  /** Passes on one event, or a piece of one. Returns whether it could. */
  deliver() {
    if (this.destroyed || this.events.length === 0) return false;
    if (this.paused && !this.ignoresPause && this.events[0][0] !== 'error') return false;
    let [kind, value] = this.events.shift();
    if (kind === 'data' && this.world.dice.chance(0.5)) {
      const cut = this.world.dice.below(value.length);
      this.events.unshift([kind, value.slice(cut)]);
      value = value.slice(0, cut);
    }
    this.onEvent(this, kind, value);
    this.sink[kind](kind === 'data' ? bytes(value) : value);
    return true;
  }
}

/** A transport that cuts, stalls, half-closes and resets, and that checks how it is used. */
export class Wire extends Stage {
  /** All that was written to it. */
  output = '';
  ended = false;
  peerEnded = false;
  gone = false;
  #unacknowledged = [];
  #mayWrite = true;

  constructor(world, onEvent, listener) {
    super(world, onEvent);
    this.listener = listener;
    this.ignoresPause = world.dice.chance(0.15);
    this.acceptance = world.dice.pick([0, 0, 0.7]);
  }

  start(sink) {
    this.sink = sink;
  }

  pause() {
    this.paused = true;
  }

  resume() {
    this.paused = false;
    this.maybeMove();
  }

  write(data, done) {
    this.#checkReady('a write');
    this.output += latin1(data);
    const taken = this.world.dice.chance(this.acceptance);
    this.#mayWrite = taken;
    this.#unacknowledged.push(done);
    this.listener.onOutput();
    this.maybeMove();
    return taken;
  }

  end(done) {
    this.#checkReady('an end');
    this.world.check(this.#unacknowledged.length === 0, 'the transport was ended with a write in flight');
    this.ended = true;
    this.#unacknowledged.push(done);
    this.listener.onEnd();
    this.maybeMove();
  }

  destroy() {
    this.destroyed = true;
    if (this.world.dice.chance(0.5)) this.acknowledge(new Error('destroyed'));
  }

  acknowledge(error) {
    const done = this.#unacknowledged.shift();
    if (this.#unacknowledged.length === 0) this.#mayWrite = true;
    if (done) this.world.note('wire done', error?.message);
    done?.(error);
    return done !== undefined;
  }

  move() {
    return this.world.dice.chance(0.5) ? this.deliver() || this.acknowledge() : this.acknowledge() || this.deliver();
  }

  /** The peer leaves by `'end'`, `'close'` or `'error'`. A reset may overtake data. */
  leave(kind, error) {
    if (this.gone || (kind === 'end' && this.peerEnded)) return;
    this.world.note(`peer ${kind}`);
    this.peerEnded = true;
    this.gone = kind !== 'end';
    if (kind === 'error' && this.world.dice.chance(0.5)) this.events = [];
    this.enqueue(kind, error);
  }

  #checkReady(what) {
    this.world.check(!this.destroyed && !this.ended, `the transport got ${what} after its end`);
    this.world.check(this.#mayWrite, `the transport got ${what} before it was ready`);
  }
}
