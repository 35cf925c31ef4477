import { type MonoTypeOperatorFunction, Observable, type SchedulerLike, type Subscriber, Subscription } from 'rxjs';
import { keepLink, linkOf, type ReadLink } from '../../connection/reading/read-link.js';
import { checkDuration, checkHook } from '../../core/arguments.js';
import { WireError } from '../../core/wire-error.js';
import { currentValve, type Lifetime, subscribing, whileSubscribing } from '../../flow/call-stack.js';
import { IdleTimer } from '../../flow/idle-timer.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import type { Valve } from '../../flow/valve.js';

/** Options of {@link idleTimeout}. */
export interface IdleTimeoutOptions {
  /** Makes the timeout not fatal: it calls this and starts again. */
  onIdle?(): void;
  /** Default: the connection's when applied directly to one, else `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

/**
 * Fails with `ETIMEDOUT` when the source has been silent for `ms`; never if that is 0 or `Infinity`. The clock stops
 * while the source is held. Applied directly to a connection it counts every byte that arrives, and keeps the link to
 * the connection's buffer for a framing operator that follows.
 */
export function idleTimeout<T>(
  ms: number,
  { onIdle, scheduler }: IdleTimeoutOptions = {},
): MonoTypeOperatorFunction<T> {
  checkDuration('ms', ms);
  checkHook('onIdle', onIdle);

  function expire(subscriber: Subscriber<unknown>, link?: ReadLink): void {
    try {
      if (!onIdle) throw new WireError('ETIMEDOUT', `Nothing arrived for ${ms} ms (idleTimeout)`);
      onIdle();
    } catch (error) {
      // In `c.pipe(idleTimeout(ms), lines(), paced(() => c.read(body)))` the error would wait for the handler, and
      // the handler for its body, for ever.
      const handlerWaits = link?.valve.held;
      subscriber.error(error);
      if (handlerWaits) link.failWaiting(error);
    }
  }

  return (source) => {
    const link = linkOf(source);
    if (!link) return new Observable((subscriber) => watchValues(source, subscriber, ms, expire, scheduler));
    return keepLink(
      source,
      link,
      <V>(stream: Observable<V>) =>
        new Observable<V>((subscriber) => {
          subscriber.add(link.watchSilence(ms, () => expire(subscriber, link), scheduler));
          stream.subscribe(subscriber);
        }),
    );
  };
}

function watchValues<T>(
  source: Observable<T>,
  subscriber: Subscriber<T>,
  ms: number,
  expire: (subscriber: Subscriber<T>) => void,
  scheduler: SchedulerLike | undefined,
): void {
  const timer = new IdleTimer(ms, () => expire(subscriber), scheduler);
  /** The sources that were subscribed to along with this, and are still live. */
  const known = new Set<Valve>();
  let latest: Valve | undefined;
  let forgetLatest: (() => void) | undefined;
  const outerListener = subscribing()?.onValve;

  function refresh(): void {
    let held = latest?.held === true;
    for (const valve of known) held ||= valve.held;
    timer.suspend(held);
  }

  function onValve(valve: Valve, lifetime: Lifetime): void {
    const forget = valve.watch(() => refresh());
    const leave = new Subscription(() => {
      forget();
      known.delete(valve);
      refresh();
    });
    known.add(valve);
    subscriber.add(leave);
    lifetime.add(leave);
    outerListener?.(valve, lifetime);
  }

  function follow(valve: Valve): void {
    forgetLatest?.();
    latest = valve;
    forgetLatest = valve.watch(refresh);
    refresh();
  }

  subscriber.add(() => {
    timer.stop();
    forgetLatest?.();
  });
  whileSubscribing({ onValve }, () =>
    subscribeFor(subscriber, source, {
      next(value) {
        const valve = currentValve();
        timer.touch();
        if (valve !== undefined && valve !== latest) follow(valve);
        subscriber.next(value);
      },
      error: (error) => subscriber.error(error),
      complete: () => subscriber.complete(),
    }),
  );
  refresh();
}
