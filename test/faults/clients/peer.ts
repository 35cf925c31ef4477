// The far end of a client's connections. It checks each line as it is written, and answers when the dice say so.
//
//   written: `hello`, `send name`, `call name id`, `stream name id`, `sub name id`, `unsub name id`, `cancel name`
//   read:    `welcome`, `id name index` with a final ` .` on the last reply, and `!number` for a push

import { Observable } from 'rxjs';
import { Connection } from 'rxwire';
import { latin1 } from '../../support/bytes.js';
import { FakeTransport } from '../../support/fake-transport.js';

export const DROPPED = new Error('dropped');

class Link extends FakeTransport {
  /** What has been written to the connection and not yet fully answered. */
  owed = [];
  /** Topics that this connection is subscribed to. */
  topics = new Set();
  welcomed = false;
  /** The peer has ended or reset it. */
  dropped = false;
  #partial = '';

  constructor(peer) {
    super();
    this.peer = peer;
  }

  get alive() {
    return !this.dropped && !this.ended && !this.destroyed;
  }

  write(chunk, done) {
    super.write(chunk, done);
    const lines = (this.#partial + latin1(chunk)).split('\n');
    this.#partial = lines.pop();
    for (const text of lines) this.peer.arrived(this, text);
  }
}

export class Peer {
  links = [];
  pushed = 0;
  #dial;

  /** `model` hears of what is `written` to a connection. */
  constructor(world, model, options) {
    Object.assign(this, { world, model, options });
  }

  source = new Observable((subscriber) => {
    this.world.note('dial');
    this.world.check(!this.#dial && !this.link, 'a second connection is dialled');
    this.#dial = subscriber;
    subscriber.add(() => {
      this.#dial = undefined;
    });
  });

  get dialling() {
    return this.#dial !== undefined;
  }

  /** The connection that works, if there is one. */
  get link() {
    const link = this.links.at(-1);
    return link?.alive && !link.c.endpoint.closing ? link : undefined;
  }

  accept() {
    const subscriber = this.#dial;
    if (!subscriber) return;
    this.#dial = undefined;
    this.world.note('accept');
    const link = new Link(this);
    link.c = new Connection(link, this.options);
    // What reaches the write queue counts as written, though the transport may never get it.
    const { writes } = link.c.endpoint;
    const push = writes.push.bind(writes);
    writes.push = (text) => {
      this.world.note('written', text);
      this.model.written(link, text.trim().split(' '));
      push(text);
    };
    this.links.push(link);
    subscriber.next(link.c);
  }

  refuse() {
    const subscriber = this.#dial;
    if (!subscriber) return;
    this.#dial = undefined;
    this.world.note('refuse');
    subscriber.error(DROPPED);
  }

  arrived(link, text) {
    const [kind, name, id] = text.split(' ');
    if (kind === 'hello' || this.model.expectsReply(kind)) {
      link.owed.push({ kind, name, id, given: 0, count: kind === 'stream' ? this.model.repliesTo(name) : 1 });
    }
    if (link === this.link && this.world.dice.chance(0.2)) this.answer();
  }

  /** Sends one reply. Returns whether one was owed. */
  answer() {
    const { link } = this;
    if (!link?.owed.length) return false;
    const at = this.model.byId ? this.world.dice.below(link.owed.length) : 0;
    const owed = link.owed[at];
    const isLast = ++owed.given === owed.count;
    if (isLast) link.owed.splice(at, 1);
    if (owed.kind === 'hello') link.welcomed = true;
    this.#say(owed.kind === 'hello' ? 'welcome' : `${owed.id} ${owed.name} ${owed.given}${isLast ? ' .' : ''}`);
    return true;
  }

  push() {
    if (this.link?.welcomed) this.#say(`!${++this.pushed}`);
  }

  stall(stalled) {
    const { link } = this;
    if (!link || link.stalled === stalled) return;
    this.world.note(stalled ? 'stall' : 'unstall');
    if (stalled) link.stalled = true;
    else link.unstall();
  }

  drop() {
    const { link, world } = this;
    if (!link) return;
    const how = world.dice.pick(['end', 'reset', 'cut']);
    world.note(how);
    if (how === 'cut') link.send('1 half');
    link.dropped = true;
    if (how === 'reset') link.sink.error(DROPPED);
    else link.sink.end();
  }

  #say(text) {
    this.world.note('peer says', text);
    this.link.send(`${text}\n`);
  }
}
