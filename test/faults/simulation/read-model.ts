import { BAD } from './formats.js';

/** Whose turn it is to read, and what they must get. A reader is `{ kind, format }`. */
export class ReadModel {
  queue = [];
  /** More than one only until the newcomer has been told EBUSY. */
  standing = [];
  /** How many slow handlers are at work. */
  busy = 0;

  constructor(rig) {
    this.rig = rig;
    this.check = (holds, complaint) => rig.world.check(holds, complaint);
  }

  get next() {
    return this.queue[0] ?? this.standing[0];
  }

  remove(reader) {
    this.queue = this.queue.filter((other) => other !== reader);
    this.standing = this.standing.filter((other) => other !== reader);
  }

  /** What a request could take for its reply is still read, and thrown away. */
  cancel(reader) {
    const behind = this.queue.includes(reader) ? this.queue.slice(this.queue.indexOf(reader)) : [];
    this.lastCancelled = reader;
    reader.skips = reader.partOfReply && behind.some(({ kind }) => kind === 'request');
    reader.held = false;
    if (reader.skips) this.rig.world.note('skip', reader.name);
    else this.remove(reader);
  }

  /** `close()` sends away whoever is there. */
  evict() {
    for (const reader of [...this.queue, ...this.standing]) reader.evicted = true;
    this.queue = [];
    this.standing = [];
  }

  frame(reader, value) {
    const { rig } = this;
    this.check(reader === this.next, `${reader.name} was served out of turn`);
    this.check(!this.#stalled(reader), `${reader.name} was served through a hold or a pause`);
    const found = reader.format.find(rig.buffer, value);
    this.check(found?.value === value, `${reader.name} got ${JSON.stringify([value, 'out of', rig.buffer])}`);
    if (reader.kind !== 'peek') rig.buffer = rig.buffer.slice(found?.size);
  }

  complete(reader) {
    const { rig } = this;
    const atEnd = reader === this.next && rig.inputEnded && rig.buffer === '';
    this.check(reader.evicted || atEnd, `${reader.name} completed early`);
    this.remove(reader);
  }

  error(reader, error) {
    if (error.code === 'EBUSY') {
      this.check(reader.evicted || this.standing.indexOf(reader) > 0, `${reader.name} was refused with no rival`);
    } else if (reader.evicted && !reader.failed) {
      this.check(reader.kind !== 'standing' && error.code === 'ECANCELED', `close() failed ${reader.name} wrongly`);
    } else if (!reader.failed) {
      this.fail(reader);
    }
    this.remove(reader);
  }

  /** A reader has met bytes that make no frame, and never will. */
  fail(reader) {
    const { rig } = this;
    const found = reader.format.find(rig.buffer);
    this.check(reader === this.next, `${reader.name} failed out of turn`);
    this.check(found === BAD || (!found && rig.inputOver), `${reader.name} failed with no cause`);
    // What is left of one reply must never pass for another.
    if (reader.kind !== 'peek' && this.queue.some(({ kind }) => kind === 'request')) {
      rig.buffer = '';
      rig.discarded ||= found === BAD;
    }
    reader.failed = true;
    this.remove(reader);
  }

  /** Between steps: returns whether a reader is waiting for the peer, and checks that it has reason to. */
  checkAtRest() {
    const { rig, next } = this;
    this.check(rig.c.readBuffered === rig.buffer.length, `${rig.c.readBuffered} bytes are kept of "${rig.buffer}"`);
    this.check(this.standing.length <= 1, 'there are two standing readers');
    if (!next || this.#stalled(next) || (next.kind === 'standing' && this.busy > 0)) return false;
    this.check(!next.format.find(rig.buffer) && !rig.inputOver, `${next.name} is kept waiting`);
    this.check(!rig.stages.some(({ paused }) => paused) || rig.wire.peerEnded, `${next.name} waits on a paused wire`);
    return true;
  }

  #stalled(reader) {
    return this.rig.pauses > 0 || reader.held || (reader.kind === 'standing' && this.rig.holds > 0);
  }
}
