import { AsyncSubject, catchError, concat, defer, EMPTY, identity, Observable, tap } from 'rxjs';
import { paced } from 'rxwire';
import { currentValve } from '../../../src/flow/call-stack.js';

const untilDot = (reply) => reply.endsWith('.');

/** Uses a client at random, also from inside its callbacks, and checks what comes back. */
export class User {
  /** Slow handlers that are at work. */
  handlers = [];
  subscriptions = new Set();
  valves = new Set();
  /** Each topic's channel, and how many listen to it. */
  topics;
  closed = false;
  state;

  constructor(world, model, client) {
    Object.assign(this, { world, model, client });
    this.topics = ['red', 'blue'].map((name) => {
      const last = model.acknowledged ? untilDot : undefined;
      const draft = (kind) => (last ? (id) => `${kind} ${name} ${id}` : `${kind} ${name}`);
      return {
        name,
        count: 0,
        channel: client.channel({ subscribe: draft('sub'), unsubscribe: draft('unsub'), last }),
      };
    });
  }

  watchStatus() {
    this.client.status.subscribe(({ state }) => {
      this.state = state;
      this.world.note(state);
      this.world.react();
    });
  }

  /** It is closed, or has given up. */
  get over() {
    return this.closed || this.state === 'failed';
  }

  send() {
    const operation = this.model.add('send');
    try {
      this.client.send(`send ${operation.name}`);
    } catch (error) {
      operation.ended = true;
      this.#refused(operation, error);
    }
  }

  /** Gives a call or a stream that checks its replies and its end, and is noted once it is subscribed to. */
  ask(kind) {
    const { world, client } = this;
    return defer(() => {
      const operation = this.model.add(kind, { count: kind === 'call' ? 1 : 1 + world.dice.below(4), got: 0 });
      const draft = (id) => `${kind} ${operation.name} ${id}`;
      const replies = kind === 'call' ? client.call(draft) : client.stream(draft, { last: untilDot });
      return replies.pipe(this.#checked(operation));
    });
  }

  start(kind) {
    this.#subscribe(this.ask(kind).pipe(this.#consumer(kind === 'stream')));
  }

  listen() {
    const topic = this.world.dice.pick([undefined, ...this.topics]);
    this.world.note('listen', topic?.name);
    let heard = 0;
    const next = (message) => {
      if (!message.startsWith('!')) {
        this.world.check(message.split(' ')[1] === topic?.name, `a listener got the reply ${message}`);
        return;
      }
      const number = Number(message.slice(1));
      this.world.check(number > heard, `push ${number} came after ${heard}`);
      heard = number;
      this.valves.add(currentValve());
    };
    const count = (change) => () => {
      if (topic) topic.count += change;
    };
    const messages = (topic?.channel ?? this.client.pushes).pipe(
      tap({ subscribe: count(1), next, finalize: count(-1) }),
    );
    this.#subscribe(messages.pipe(this.#consumer(true)));
  }

  cancel() {
    const subscription = this.world.dice.pick([...this.subscriptions]);
    if (!subscription) return;
    this.world.note('unsubscribe');
    subscription.unsubscribe();
  }

  /** Lets one slow handler finish. Returns whether there was one. */
  finishHandler() {
    const [work] = this.handlers.splice(this.world.dice.below(this.handlers.length), 1);
    if (work) this.world.note('handler finishes');
    work?.complete();
    return work !== undefined;
  }

  close() {
    this.world.note('close');
    this.closed = true;
    this.client.close();
  }

  /** Takes values at once, or slowly, or with a handler that waits for a reply from the same client. */
  #consumer(pausable) {
    const { dice } = this.world;
    const slow = () => {
      this.handlers.push(new AsyncSubject());
      return this.handlers.at(-1);
    };
    const asking = (kind) => () => {
      this.world.note(`handler awaits a ${kind}`);
      return this.ask(kind).pipe(catchError(() => EMPTY));
    };
    const slowThenAsking = () => concat(slow(), defer(asking('stream')));
    const handler = pausable
      ? dice.pick([undefined, slow, asking('call'), asking('stream'), slowThenAsking])
      : undefined;
    return handler ? paced(handler) : identity;
  }

  #subscribe(values) {
    const react = () => this.world.react();
    const subscription = values.subscribe({ next: react, error: react, complete: react });
    this.subscriptions.add(subscription);
    subscription.add(() => this.subscriptions.delete(subscription));
  }

  #checked(operation) {
    const { world } = this;
    const { kind, name } = operation;
    const end = (how) => {
      world.check(!operation.ended, `${name} ended twice`);
      operation.ended = true;
      world.note(`${kind} ${how}`, name);
    };
    return (replies) =>
      new Observable((subscriber) => {
        // This runs before the client hears of the cancel.
        subscriber.add(() => operation.ended || end('cancelled'));
        const check = tap({
          next: (reply) => {
            const [, to, index] = reply.split(' ');
            world.check(to === name && Number(index) === ++operation.got, `${name} got the reply ${reply}`);
            this.valves.add(currentValve());
          },
          complete() {
            world.check(operation.got === operation.count, `${name} completed early`);
            end('completed');
          },
          error: (error) => {
            if (!operation.link) this.#refused(operation, error);
            else world.check(this.over || !operation.link.alive || error.code === 'ENOSPC', `${name} failed: ${error}`);
            end(operation.link ? 'lost' : 'refused');
          },
        });
        replies.pipe(check).subscribe(subscriber);
      });
  }

  #refused({ name }, error) {
    this.world.check(this.over || error.code === 'ENOSPC', `${name} failed though it was never written: ${error}`);
  }
}
