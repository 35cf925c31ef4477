import { from, type MonoTypeOperatorFunction, Observable, type ObservableInput, type Subscriber } from 'rxjs';
import { keepLink, linkOf } from '../../connection/reading/read-link.js';
import { currentValve } from '../../flow/call-stack.js';
import { Holds } from '../../flow/holds.js';
import { type Outlet, pausableSource, valvesOf } from '../../flow/pausable-source.js';
import { type QueueOptions, type QueueSettings, queueOverflow, queueSettings } from '../../flow/queue-options.js';
import { Relay } from '../../flow/relay.js';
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
  const settings = queueSettings(options);
  return (source) => {
    const link = linkOf(source);
    if (!link) return pausableSource((outlet) => relay(source, outlet, switches, settings));
    return keepLink(
      source,
      link,
      <V>(stream: Observable<V>) =>
        new Observable<V>((subscriber) => {
          const { pauses } = followSwitches(subscriber, switches, () => [link.valve]);
          stream.subscribe(subscriber);
          return pauses;
        }),
    );
  };
}

/** Pauses `valves()`, and whatever is given to `include`, for as long as the latest switch is true. */
function followSwitches(
  owner: Pick<Subscriber<unknown>, 'add' | 'error'>,
  switches: Observable<boolean>,
  valves: () => (Valve | undefined)[],
): { pauses: Holds; include(valve: Valve | undefined): void } {
  let paused = false;
  const pauses = new Holds({ name: 'pauseWhile', pauses: true, hasRoom: () => !paused });
  const include = (valve: Valve | undefined): void => void (paused && pauses.add(valve));
  subscribeFor(owner, switches, {
    next(value) {
      paused = value;
      if (paused) valves().forEach(include);
      else pauses.release();
    },
    error: (error) => owner.error(error),
  });
  return { pauses, include };
}

function relay<T>(
  source: Observable<T>,
  outlet: Outlet<T>,
  switches: Observable<boolean>,
  { maxQueue, named = [] }: QueueSettings,
): Holds {
  const queue = new Relay(outlet, { name: 'pauseWhile', named, hasRoom: () => !outlet.held });
  let latest: Valve | undefined;
  const valves = (): (Valve | undefined)[] => [outlet.valve, latest, ...(valvesOf(source) ?? []), ...named];
  const { pauses, include } = followSwitches(outlet, switches, valves);
  queue.subscribe(source, (value) => {
    latest = currentValve();
    queue.push(value);
    if (queue.length > maxQueue) throw queueOverflow('pauseWhile', maxQueue);
    include(latest);
  });
  return pauses;
}
