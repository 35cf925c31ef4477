import { filter, identity, Observable, share } from 'rxjs';
import { Call, type Draft, type Notice } from '../../../connection/rpc/call.js';
import type { Dispatcher } from '../../../connection/rpc/dispatcher.js';
import { badArgument, checkFunction, checkHook, checkObject } from '../../../core/arguments.js';
import { ignore } from '../../../core/callbacks.js';
import type { Pausable } from '../../../flow/pausable-source.js';
import { topicKey } from './topic-key.js';
import type { ChannelOptions } from './types.js';

type Request<T, Written> = Notice<Written> | Call<T, Written>;

/** The channels of one client that have subscribers. */
export class Channels<T, Written> {
  readonly #dispatcher: Dispatcher<T, Written>;
  /** For each, what makes its `subscribe`. */
  readonly #live = new Set<() => Request<T, Written>>();
  /** The channels of one topic share a membership, or the first to leave would unsubscribe the others. */
  readonly #topics = new Map<unknown, Observable<T>>();

  constructor(dispatcher: Dispatcher<T, Written>) {
    this.#dispatcher = dispatcher;
  }

  /** The `subscribe` of each, oldest first, for a new connection. */
  greetings(): Request<T, Written>[] {
    return Array.from(this.#live, (greet) => greet());
  }

  create(options: ChannelOptions<T, Written>): Observable<T> {
    const { subscribe, filter: belongs, last, key } = checkObject(options);
    if (subscribe === undefined) throw badArgument('subscribe', 'a message, or a function that makes one', subscribe);
    checkHook('last', last);
    const { stream, valve } = this.#dispatcher.pushes;
    const topic = topicKey(key === undefined ? subscribe : key);
    // It listens before it asks, because a transport may answer from inside the write.
    const heard = new Observable<T>((subscriber) => {
      stream.subscribe(subscriber);
      if (!subscriber.closed) this.#shared(topic, options).subscribe(subscriber);
    });
    const channel = heard.pipe(belongs === undefined ? identity : filter(checkFunction('filter', belongs)));
    return Object.assign(channel, { valves: [valve] } satisfies Pausable);
  }

  #shared(topic: unknown, options: ChannelOptions<T, Written>): Observable<T> {
    const membership = this.#topics.get(topic) ?? this.#membership(topic, options).pipe(share());
    this.#topics.set(topic, membership);
    return membership;
  }

  /** Keeps the channel subscribed at the peer, and emits the replies to `subscribe`, if it expects any. */
  #membership(topic: unknown, { subscribe, unsubscribe, last }: ChannelOptions<T, Written>): Observable<T> {
    const dispatcher = this.#dispatcher;
    return new Observable((subscriber) => {
      let latest: Request<T, Written> | undefined;
      const emit = (reply: T): void => subscriber.next(reply);
      const leave = (): boolean => this.#live.delete(greet) && this.#topics.delete(topic);
      const refuse = (error: unknown): void => {
        leave();
        subscriber.error(error);
      };
      const greet = (): Request<T, Written> => {
        latest = request(subscribe, last, (reply, size) => dispatcher.forward(reply, size, emit), refuse);
        return latest;
      };
      this.#live.add(greet);
      subscriber.add(() => {
        if (!leave()) return;
        const asked = latest;
        if (asked instanceof Call) dispatcher.cancel(asked);
        if (unsubscribe === undefined || (asked instanceof Call && !asked.sent)) return;
        dispatcher.notify(request(unsubscribe, last, ignore, dispatcher.failConnection));
      });
      if (dispatcher.connection) dispatcher.notify(greet());
    });
  }
}

/** A message for the present connection only: a call if it has `last`, and else a notice. */
function request<T, Written>(
  draft: Draft<Written>,
  last: ((reply: T) => boolean) | undefined,
  onReply: (reply: T, size: number) => void,
  reject: (error: unknown) => void,
): Request<T, Written> {
  if (!last) return { draft, data: undefined, serial: 0, fleeting: true, reject };
  return Object.assign(new Call(draft, onReply, reject, last), { fleeting: true });
}
