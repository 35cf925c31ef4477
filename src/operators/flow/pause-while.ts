import { from, type MonoTypeOperatorFunction, Observable, type ObservableInput, type Subscriber } from 'rxjs';
import { keepLink, linkOf } from '../../connection/reading/read-link.js';
import { Backlog } from '../../flow/backlog.js';
import { currentValve } from '../../flow/call-stack.js';
import { Holds } from '../../flow/holds.js';
import { type Outlet, pausableSource, valvesOf } from '../../flow/pausable-source.js';
import { type QueueOptions, queueOverflow, queueSettings } from '../../flow/queue-options.js';
import { subscribeFor } from '../../flow/subscribe-for.js';
import type { Valve } from '../../flow/valve.js';

/**
 * Stops reading while the latest value of `paused$` is true. Nothing overrides it, not even a queued read. Values from
 * a source that cannot be paused wait here. Applied directly to a connection, it keeps the link to the connection's
 * buffer for a framing operator that follows.
 */
export function pauseWhile<T>(
  paused$: ObservableInput<boolean>,
  options: Omit<QueueOptions, 'highWaterMark'> = {},
): MonoTypeOperatorFunction<T> {
  const switches = from(paused$);
  const { maxQueue, source: namedSource } = queueSettings(options);
  return (source) => {
    const link = linkOf(source);
    if (!link) return pausableSource((outlet) => relay(source, outlet, switches, maxQueue, namedSource));
    return keepLink(
      source,
      link,
      <V>(stream: Observable<V>) =>
        new Observable<V>((subscriber) => {
          const pauses = new Pauses(subscriber, switches, () => [link.valve]);
          stream.subscribe(subscriber);
          return () => pauses.resume();
        }),
    );
  };
}

/** Pauses some valves for as long as the latest switch is true. */
class Pauses {
  #paused: Set<Valve> | undefined;

  constructor(owner: Pick<Subscriber<unknown>, 'add' | 'error'>, switches: Observable<boolean>, valves: () => Valve[]) {
    subscribeFor(owner, switches, {
      next: (paused) => {
        if (!paused) return this.resume();
        this.#paused ??= new Set();
        for (const valve of valves()) this.include(valve);
      },
      error: (error) => owner.error(error),
    });
  }

  include(valve: Valve): void {
    if (!this.#paused || this.#paused.has(valve)) return;
    this.#paused.add(valve);
    valve.pause();
  }

  resume(): void {
    const paused = this.#paused ?? [];
    this.#paused = undefined;
    for (const valve of paused) valve.resume();
  }
}

function relay<T>(
  source: Observable<T>,
  outlet: Outlet<T>,
  switches: Observable<boolean>,
  maxQueue: number,
  namedSource: Observable<unknown> | undefined,
): () => void {
  const upstream = new Holds(valvesOf(namedSource), outlet.valve);
  const isOpen = (): boolean => !outlet.held && !outlet.closed;
  const backlog = new Backlog<T>({
    isOpen,
    next: (value) => outlet.next(value),
    afterFlush: () => upstream.release(isOpen),
  });
  let latest: Valve | undefined;
  const pauses = new Pauses(outlet, switches, () => [
    outlet.valve,
    ...(latest ? [latest] : []),
    ...(valvesOf(source) ?? []),
    ...(valvesOf(namedSource) ?? []),
  ]);
  outlet.onChange = () => backlog.flush();
  subscribeFor(
    outlet,
    source,
    {
      next(value) {
        latest = currentValve();
        backlog.push(value);
        if (backlog.length > maxQueue) outlet.error(queueOverflow('pauseWhile', maxQueue));
        if (!outlet.held || outlet.closed) return;
        upstream.take();
        if (latest) pauses.include(latest);
      },
      error: (error) => backlog.end(() => outlet.error(error)),
      complete: () => backlog.end(() => outlet.complete()),
    },
    () => upstream.releaseAll(),
  );
  return () => pauses.resume();
}
