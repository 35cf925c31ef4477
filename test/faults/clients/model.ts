/** What a client has been asked to do, and the rules for what it may write. */
export class Model {
  /** Sends, calls and streams by name, oldest first. */
  operations = new Map();

  constructor(world, { byId, acknowledged, maxId, maxInFlight }) {
    Object.assign(this, { world, byId, acknowledged, maxId });
    this.slotsCanRunOut = maxInFlight < 1024 || maxId < Infinity;
  }

  add(kind, details) {
    const name = `${kind[0]}${this.operations.size + 1}`;
    const operation = { kind, name, link: undefined, ended: false, ...details };
    this.operations.set(name, operation);
    this.world.note(kind, name);
    return operation;
  }

  get pending() {
    return [...this.operations.values()].filter(({ ended }) => !ended);
  }

  expectsReply(kind) {
    return kind === 'call' || kind === 'stream' || (this.acknowledged && kind.endsWith('sub'));
  }

  repliesTo(name) {
    return this.operations.get(name).count;
  }

  written(link, [kind, name, id]) {
    const check = (holds, complaint) => this.world.check(holds, `${kind} ${name} ${complaint}`);
    if (kind === 'hello') return;
    check(link.welcomed, 'was written before setUp was done');
    check(!id || Number(id) <= this.maxId, 'has an id above maxId');
    if (kind === 'sub') {
      check(!link.topics.has(name), 'was written twice');
      link.topics.add(name);
    } else if (kind === 'unsub') {
      check(link.topics.delete(name), 'was written with no sub before it');
    } else if (kind === 'cancel') {
      check(!this.operations.has(name) || this.operations.get(name).link === link, 'went to the wrong connection');
    } else {
      this.#sent(link, this.operations.get(name), check);
    }
  }

  #sent(link, operation, check) {
    check(!operation.link, 'was written twice');
    check(!operation.ended, 'was written after it had ended');
    const { kind } = operation;
    for (const earlier of this.operations.values()) {
      if (earlier === operation) break;
      const mayPass = kind === 'send' && earlier.kind !== 'send' && this.slotsCanRunOut;
      check(earlier.link || earlier.ended || mayPass, `overtook ${earlier.name}`);
    }
    operation.link = link;
    if (kind === 'send') operation.ended = true;
  }
}
