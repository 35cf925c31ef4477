// A Redis client: pipelined commands, binary values, pub/sub, and recovery when the server restarts.

import {
  defer,
  filter,
  finalize,
  firstValueFrom,
  ignoreElements,
  map,
  type Observable,
  take,
  takeUntil,
  timeout,
} from 'rxjs';
import { type Client, createClient, WireError } from 'rxwire';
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

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

function asText(reply: Reply<Uint8Array>): Reply {
  if (Array.isArray(reply)) return reply.map(asText);
  try {
    return reply instanceof Uint8Array ? utf8.decode(reply) : reply;
  } catch (cause) {
    throw new WireError('EBADMSG', 'The reply is not text; use callForBytes()', { cause });
  }
}

const BACKOFF = { minDelay: 50, maxDelay: 2000 };

export interface RedisOptions extends ConnectOptions {
  /** How long a command waits for a connection before it fails. Default 5,000 ms. */
  offlineTimeout?: number;
}

export class Redis {
  readonly #client: Client<Reply<Uint8Array>, Argument[]>;
  /** Fails unless there is a connection in time. */
  readonly #tooLate: Observable<never>;
  #connected = false;

  constructor({ offlineTimeout = 5000, ...options }: RedisOptions) {
    const codec = resp({ bulk: 'bytes' });
    this.#client = createClient(connect(options), { codec, reconnect: BACKOFF, maxInFlight: Infinity });
    let cause: unknown;
    this.#client.status.subscribe((status) => {
      this.#connected = status.state === 'connected';
      if (status.state === 'waiting') cause = status.error;
    });
    const giveUp = (): never => {
      throw new Error(`No connection to Redis within ${offlineTimeout} ms`, { cause });
    };
    this.#tooLate = this.#client.status.pipe(
      filter(({ state }) => state === 'connected'),
      take(1),
      timeout({ first: offlineTimeout, with: giveUp }),
      ignoreElements(),
    );
  }

  /** Sends a command without waiting for earlier replies. One in flight when the connection drops fails: it may have run. */
  call(...command: Argument[]): Promise<Reply> {
    return this.#request(command).then((reply) => asText(throwIfError(reply)));
  }

  /** As `call`, with bulk strings as bytes. */
  callForBytes(...command: Argument[]): Promise<Reply<Uint8Array>> {
    return this.#request(command).then(throwIfError);
  }

  /** Commands that still wait for their reply fail. */
  close(): void {
    this.#client.close();
  }

  #request(command: Argument[]): Pick<Promise<Reply<Uint8Array>>, 'then'> {
    const reply = this.#client.call(command);
    return this.#connected ? reply : firstValueFrom(reply.pipe(takeUntil(this.#tooLate)));
  }
}

/** `'subscribed'` comes again after each reconnect: what was published in between is lost. */
export type ChannelEvent =
  { type: 'subscribed'; channel: string } | { type: 'message'; channel: string; message: string };

/** Listens to channels on a connection of its own, until unsubscribed. A refusal by the server is final. */
export function subscribe(options: ConnectOptions, ...channels: string[]): Observable<ChannelEvent> {
  return defer(() => {
    const client = createClient(connect(options), { codec: resp(), reconnect: BACKOFF });
    return client.channel({ subscribe: ['SUBSCRIBE', ...channels] }).pipe(map(toEvent), finalize(client.close));
  });
}

function toEvent(reply: Reply): ChannelEvent {
  const [kind, channel, message] = [throwIfError(reply)].flat().map(String);
  if (kind === 'subscribe') return { type: 'subscribed', channel };
  if (kind === 'message') return { type: 'message', channel, message };
  throw new Error(`Expected a pub/sub message from Redis, not ${reply}`);
}
