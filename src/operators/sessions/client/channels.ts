import { filter, Observable, share } from 'rxjs';
import type { Notice } from '../../../connection/rpc/call.js';
import type { Dispatcher } from '../../../connection/rpc/dispatcher.js';
import { badArgument, checkFunction, checkObject } from '../../../core/arguments.js';
import type { Pausable } from '../../../flow/pausable-source.js';
import type { ChannelOptions } from './types.js';

/** The channels of one client that have subscribers. */
export class Channels<T, Written> {
  readonly #dispatcher: Dispatcher<T, Written>;
  readonly #live = new Set<Pick<Notice<Written>, 'draft' | 'reject'>>();

  constructor(dispatcher: Dispatcher<T, Written>) {
    this.#dispatcher = dispatcher;
  }

  /** The `subscribe` of each, oldest first, for a new connection. */
  greetings(): Notice<Written>[] {
    return Array.from(this.#live, (channel) => ({ ...channel, data: undefined, serial: 0, fleeting: true }));
  }

  create(options: ChannelOptions<T, Written>): Observable<T> {
    const { subscribe, unsubscribe, filter: belongs } = checkObject(options);
    if (subscribe === undefined) throw badArgument('subscribe', 'a message, or a function that makes one', subscribe);
    const dispatcher = this.#dispatcher;
    const { stream, valve } = dispatcher.pushes;
    const messages = belongs === undefined ? stream : stream.pipe(filter(checkFunction('filter', belongs)));
    const membership = new Observable<never>((subscriber) => {
      const reject = (error: unknown): void => {
        this.#live.delete(channel);
        subscriber.error(error);
      };
      const channel = { draft: subscribe, reject };
      this.#live.add(channel);
      subscriber.add(() => {
        if (this.#live.delete(channel) && unsubscribe !== undefined) dispatcher.notify(unsubscribe);
      });
      dispatcher.notify(subscribe, reject);
    }).pipe(share());
    // It listens before it asks, because a transport may answer from inside the write.
    const channel = new Observable<T>((subscriber) => {
      messages.subscribe(subscriber);
      if (!subscriber.closed) membership.subscribe(subscriber);
    });
    return Object.assign(channel, { valves: [valve] } satisfies Pausable);
  }
}
