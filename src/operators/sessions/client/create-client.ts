import {
  asyncScheduler,
  concat,
  defer,
  EMPTY,
  from,
  ignoreElements,
  isObservable,
  Observable,
  ReplaySubject,
  Subject,
  Subscription,
  take,
  takeUntil,
  tap,
} from 'rxjs';
import type { Connection } from '../../../connection/connection.js';
import { Brake } from '../../../connection/reading/brake.js';
import { Dispatcher } from '../../../connection/rpc/dispatcher.js';
import { rpcSettings } from '../../../connection/rpc/settings.js';
import { badArgument, checkFunction, checkObject } from '../../../core/arguments.js';
import { type Failure, ignore } from '../../../core/callbacks.js';
import { WireError } from '../../../core/wire-error.js';
import { whileSubscribing } from '../../../flow/call-stack.js';
import { subscribeFor } from '../../../flow/subscribe-for.js';
import { type ReconnectStatus, reconnectOptionsOf, reconnectWith, reporterOf, type Waits } from '../reconnect.js';
import { session } from '../session.js';
import { Channels } from './channels.js';
import type { ChannelOptions, Client, ClientOptions } from './types.js';

/**
 * Dials at once, and stays connected until `close()`. Each connection runs `setUp`, then sends the `subscribe` of each
 * live channel, then what has waited. What was written is never sent again.
 */
export function createClient<T, Written = T, C extends Connection = Connection>(
  source: Observable<C>,
  options: ClientOptions<T, Written, C>,
): Client<T, Written> {
  return createClientWith(source, options, {});
}

export function createClientWith<T, Written, C extends Connection>(
  source: Observable<C>,
  options: ClientOptions<T, Written, C>,
  waits: Waits,
): Client<T, Written> {
  if (!isObservable(source) || 'endpoint' in source) {
    throw badArgument('source', 'a source of connections, such as connect(…); for one connection, use rpc()', source);
  }
  const { codec, setUp = ignore } = checkObject(options);
  const redialling = reconnectOptionsOf(options.reconnect);
  checkFunction('setUp', setUp);
  const tellUser = reporterOf(redialling.status);
  const redial = reconnectWith<void>({ ...redialling, status: report }, waits);
  const { scheduler = asyncScheduler } = redialling;
  const brake = new Brake(scheduler);
  const dispatcher = new Dispatcher(rpcSettings(codec, options), true, scheduler, turnAway);
  const channels = new Channels(dispatcher);
  const status = new ReplaySubject<ReconnectStatus>(1);
  const dialling = new Subscription();
  let latest: C | undefined;
  let failed = false;
  let warned = false;

  function show(change: ReconnectStatus): void {
    failed = change.state === 'failed';
    status.next(change);
  }

  function report(change: ReconnectStatus): void {
    show(change);
    tellUser?.(change);
  }

  function turnAway(tell: () => void): void {
    brake.attempt();
    brake.end(latest?.bytesRead ?? 0, tell);
  }

  /** Emits when the connection is ready. */
  function use(connection: C, onLost: (failure: Failure | undefined) => void): Observable<void> {
    latest = connection;
    const working = new Observable<void>((subscriber) =>
      dispatcher.connect(connection, { greetings: channels.greetings(), onReady: () => subscriber.next(), onLost }),
    );
    const settingUp = defer(() => endOf(setUp(connection))).pipe(tap({ error: warnOfBug }));
    return concat(settingUp, working);
  }

  /** A bug in `setUp` fails every attempt, and all that callers would see is that their calls wait. */
  function warnOfBug(error: unknown): void {
    const looksLikeBug = error instanceof TypeError || error instanceof ReferenceError;
    if (warned || !looksLikeBug || tellUser || redialling.when) return;
    warned = true;
    console.error(
      'rxwire: setUp failed, so the client dials again; give reconnect.when or status to handle this.',
      error,
    );
  }

  const attempt = new Observable<void>((subscriber) => {
    // A session would end only after its graceful close, and all that time the status would say 'connected'.
    const lost = new Subject<void>();
    const onLost = (failure: Failure | undefined): void => (failure ? lost.error(failure.error) : lost.next());
    const ready = source.pipe(
      take(1),
      session((connection) => use(connection, onLost)),
      takeUntil(lost),
    );
    // With the start of the session hidden from it, `reconnect` counts as connected from the first value.
    whileSubscribing({ onOpen: undefined }, () => ready.subscribe(subscriber));
  });

  function giveUp(failure: Failure | undefined): void {
    // `reconnect` does not say so when one of its callbacks throws.
    if (!failed) show({ state: 'failed', error: failure?.error });
    status.complete();
    const error = failure ? failure.error : new WireError('EPIPE', 'The peer closed, and the client has given up');
    dispatcher.end(error, failure !== undefined);
  }

  function close(): void {
    status.complete();
    dispatcher.end(new WireError('ECANCELED', 'The client is closed'), false);
    dialling.unsubscribe();
  }

  subscribeFor(dialling, redial(attempt), { error: (error) => giveUp({ error }), complete: () => giveUp(undefined) });

  return {
    send: (message) => dispatcher.send(message),
    call: (message) => dispatcher.call(message),
    stream: (message, streamOptions) => dispatcher.stream(message, streamOptions),
    pushes: dispatcher.pushes.stream,
    channel: (channelOptions: ChannelOptions<T, Written>) => channels.create(channelOptions),
    status: defer(() => (dispatcher.ended && !failed ? EMPTY : status)),
    close,
    async [Symbol.asyncDispose]() {
      close();
      await latest?.[Symbol.asyncDispose]();
    },
  };
}

/** Completes when what `setUp` returned has finished, at once if that is neither a promise nor an Observable. */
function endOf(result: unknown): Observable<never> {
  const pending = isObservable(result) || typeof (result as PromiseLike<unknown> | undefined)?.then === 'function';
  return pending ? from(result as Observable<unknown>).pipe(ignoreElements()) : EMPTY;
}
