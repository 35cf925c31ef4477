import { Connection } from 'rxwire';
import { virtualClock } from '../../support/virtual-clock.js';
import { RotatingLayer, rotate } from './layer.js';
import { Wire } from './wire.js';

/** A connection on its wire, and the model of both streams: plain strings, and what has happened to them. */
export class Rig {
  /** Sent by the peer and not yet arrived, as it must look when it does. */
  coming = '';
  /** Arrived and not yet read. */
  buffer = '';
  inputEnded = false;
  /** The connection has thrown its input away. */
  discarded = false;
  /** All that the wire must get, in order. */
  promised = '';
  /** How many bytes `write` has accepted. */
  accepted = 0;
  /** Which of these were called. */
  called = { end: false, close: false, destroy: false };
  /** The errors that the run has made up. */
  injected = new Set();
  holds = 0;
  pauses = 0;
  lastArrival = 0;
  clock = virtualClock();
  /** A mode's own reactions. */
  hooks = {};

  constructor(world) {
    const { dice } = world;
    const highWaterMark = dice.pick([0, 4, 30, 65_536]);
    this.world = world;
    this.options = {
      highWaterMark,
      lowWaterMark: dice.pick([0, Math.min(highWaterMark, 3)]),
      maxWriteBuffer: dice.pick([40, 1e6, 1e6]),
      readSize: dice.pick([3, 65_536]),
      linger: dice.pick([300, 30_000]),
    };
    world.note('options', JSON.stringify(this.options));
    this.wire = new Wire(world, this.#onEvent, { onOutput: () => this.#onOutput(), onEnd: () => this.#onEnd() });
    this.stages = [this.wire];
    this.c = new Connection(this.wire, { ...this.options, scheduler: this.clock.scheduler });
  }

  get over() {
    return this.wire.destroyed;
  }

  get inputOver() {
    return this.inputEnded || this.over || this.called.close;
  }

  get writable() {
    return !(this.over || this.called.end || this.called.close);
  }

  get now() {
    return this.clock.scheduler.now();
  }

  inject(message) {
    const error = new Error(message);
    this.injected.add(error);
    return error;
  }

  peerSends(text) {
    if (this.wire.peerEnded) return;
    this.world.note('peer sends', text.slice(0, 60));
    this.coming += rotate(text, this.stages.length - 1);
    this.wire.enqueue('data', text);
  }

  /** Gives the code with which a write of `text` must be refused, or else expects it on the wire. */
  promise(text) {
    if (!this.writable) return 'EPIPE';
    if (this.accepted - this.c.bytesWritten + text.length > this.options.maxWriteBuffer) return 'ENOSPC';
    this.accepted += text.length;
    this.promised += rotate(text, this.stages.length - 1);
    return undefined;
  }

  wrap() {
    if (!this.writable || this.stages.length > 3) return;
    const greeting = this.world.dice.pick(['', '<hello>']);
    this.world.note('wrap', greeting);
    this.promised += rotate(greeting, this.stages.length - 1);
    this.coming = rotate(this.buffer + this.coming);
    this.buffer = '';
    this.inputEnded = false;
    const layer = new RotatingLayer(this.world, this.#onEvent, undefined, greeting);
    this.stages.push(layer);
    this.c.wrap((inner) => Object.assign(layer, { inner }));
  }

  /** Lets every stage pass on all that it can. */
  settle() {
    while (this.stages.some((stage) => stage.move()));
  }

  #onEvent = (stage, kind, value) => {
    if (stage !== this.stages.at(-1)) return;
    this.world.note(`${kind} arrives`, kind === 'data' ? value.slice(0, 60) : '');
    if (kind === 'data') {
      this.world.check(this.coming.startsWith(value), 'a layer got bytes that were lost, repeated or out of order');
      this.coming = this.coming.slice(value.length);
      if (value) this.lastArrival = this.now;
      if (!this.inputOver) this.buffer += value;
    } else if (kind !== 'error' && !this.inputOver) {
      this.world.check(this.coming === '', 'the end overtook data');
      this.inputEnded = true;
    }
  };

  #onOutput() {
    this.world.check(this.promised.startsWith(this.wire.output), 'the wire got bytes other than those written');
    this.hooks.onOutput?.();
  }

  #onEnd() {
    this.world.check(!this.writable, 'the wire was ended unasked');
    this.world.check(this.wire.output === this.promised, 'the wire was ended before it had all bytes');
    if (this.world.dice.chance(0.3)) this.wire.leave('end');
  }
}
