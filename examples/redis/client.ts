// A Redis client: pipelined commands, binary values, pub/sub, and recovery when the server restarts.

import {
  BehaviorSubject,
  filter,
  finalize,
  firstValueFrom,
  map,
  mergeMap,
  type Observable,
  type Subscription,
  take,
  timeout,
} from 'rxjs';
import { type Connection, decode, mapCodec, type ReadCodec, reconnect, session } from 'rxwire';
import { type ConnectOptions, connect } from 'rxwire/node';
import { type Argument, ErrorReply, type Reply, resp } from './resp.js';

/** The server refused a command. The connection is still good. */
export class RedisError extends Error {
  override name = 'RedisError';
}

function throwIfError<T>(reply: T): T {
  if (reply instanceof ErrorReply) throw new RedisError(reply.message);
  return reply;
}

// What `decode` throws here fails one request; the replies behind it still reach theirs.
const wire = resp();
const textReply = mapCodec(wire, { decode: throwIfError });
const bytesReply = mapCodec(resp({ bulk: 'bytes' }), { decode: throwIfError });

const BACKOFF = { minDelay: 50, maxDelay: 2000 };

export interface RedisOptions extends ConnectOptions {
  /** How long a command waits for a connection before it fails. Default 5,000 ms. */
  offlineTimeout?: number;
}

export class Redis {
  readonly #current = new BehaviorSubject<Connection | undefined>(undefined);
  readonly #offlineTimeout: number;
  readonly #dialling: Subscription;
  #lastFailure: unknown;

  constructor({ offlineTimeout = 5000, ...options }: RedisOptions) {
    this.#offlineTimeout = offlineTimeout;
    this.#dialling = connect(options)
      .pipe(
        session((c) => this.#use(c)),
        reconnect({
          ...BACKOFF,
          status: (status) => {
            if (status.state === 'waiting') this.#lastFailure = status.error;
          },
        }),
      )
      .subscribe();
  }

  /**
   * Sends a command at once, without waiting for earlier replies. A command in flight when the connection drops
   * fails and is not sent again, because it may have run.
   */
  call(...command: Argument[]): Promise<Reply> {
    return this.#request(command, textReply);
  }

  /** As `call`, with bulk strings as bytes. */
  callForBytes(...command: Argument[]): Promise<Reply<Uint8Array>> {
    return this.#request(command, bytesReply);
  }

  /** Commands that still wait for their reply fail. */
  close(): void {
    this.#dialling.unsubscribe();
    this.#current.error(new Error('The Redis client is closed'));
  }

  /** Offers a connection to the commands for as long as it lasts. */
  #use(c: Connection): Observable<never> {
    this.#current.next(c);
    // This reader gets only what no request claims, and it ends when the server goes away.
    return c.pipe(
      decode(textReply),
      map((reply) => {
        throw new Error(`Redis sent a reply to no command: ${reply}`);
      }),
      finalize(() => this.#current.next(undefined)),
    );
  }

  #request<T>(command: Argument[], reply: ReadCodec<T>): Promise<T> {
    const data = wire.encode(command);
    const c = this.#dialling.closed ? undefined : this.#current.value;
    // A request is cold: `then` is what sends it.
    if (c) return c.request(data, reply).then();

    const giveUp = (): never => {
      throw new Error(`No connection to Redis within ${this.#offlineTimeout} ms`, { cause: this.#lastFailure });
    };
    return firstValueFrom(
      this.#current.pipe(
        filter((next) => next !== undefined),
        take(1),
        timeout({ first: this.#offlineTimeout, with: giveUp }),
        mergeMap((next) => next.request(data, reply)),
      ),
    );
  }
}

/** `'subscribed'` comes again after each reconnect: what was published in between is lost. */
export type ChannelEvent =
  { type: 'subscribed'; channel: string } | { type: 'message'; channel: string; message: string };

/** Listens to channels on a connection of its own, until unsubscribed. A refusal by the server is final. */
export function subscribe(options: ConnectOptions, ...channels: string[]): Observable<ChannelEvent> {
  return connect(options).pipe(
    session((c) => {
      c.write(wire, ['SUBSCRIBE', ...channels]);
      return c.pipe(decode(textReply), map(toEvent));
    }),
    reconnect({ ...BACKOFF, when: (error) => !(error instanceof RedisError) }),
  );
}

function toEvent(reply: Reply): ChannelEvent {
  const [kind, channel, message] = Array.isArray(reply) ? reply.map(String) : [];
  if (kind === 'subscribe') return { type: 'subscribed', channel };
  if (kind === 'message') return { type: 'message', channel, message };
  throw new Error(`Expected a pub/sub message from Redis, not ${reply}`);
}
