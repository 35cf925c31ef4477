import type { ObservableInput, ObservedValueOf, OperatorFunction } from 'rxjs';
import { checkFunction, checkLimit } from '../../core/arguments.js';
import { Queue } from '../../core/queue.js';
import { currentValve, discoverValves, swapValve } from '../../flow/call-stack.js';
import { fromProjected } from '../../flow/handler-result.js';
import { Holds } from '../../flow/holds.js';
import { pausableSource, valvesOf } from '../../flow/pausable-source.js';
import { type QueueOptions, queueOverflow, queueSettings } from '../../flow/queue-options.js';
import { subscribeFor } from '../../flow/subscribe-for.js';

/** Options of {@link paced}. */
export interface PacedOptions extends QueueOptions {
  /** How many handlers run at once. Default 1, which keeps the order. */
  concurrency?: number;
}

/**
 * A `mergeMap` that holds its source as soon as every slot is busy, so that input comes no faster than it is handled,
 * and a handler can read the body that follows its line. Values that are waiting finish before an upstream error.
 */
export function paced<T, Result extends ObservableInput<unknown>>(
  project: (value: T, index: number) => Result,
  options: PacedOptions = {},
): OperatorFunction<T, ObservedValueOf<Result>> {
  checkFunction('project', project);
  const concurrency = checkLimit('concurrency', options.concurrency ?? 1, 1);
  const { highWaterMark, maxQueue, source: namedSource } = queueSettings(options);

  return (source) =>
    pausableSource((outlet) => {
      const queue = new Queue<T>();
      const upstream = new Holds(valvesOf(namedSource), outlet.valve);
      const handlers = new Holds(undefined, outlet.valve);
      const canStart = (): boolean => active < concurrency && !outlet.held;
      const hasRoom = (): boolean => canStart() || queue.length < highWaterMark;
      const isOpen = (): boolean => !outlet.held;
      let active = 0;
      let index = 0;
      let pumping = false;
      let finish: (() => void) | undefined;

      function start(value: T): void {
        active++;
        const outer = swapValve(undefined);
        try {
          subscribeFor(outlet, fromProjected(project(value, index++) as ObservableInput<ObservedValueOf<Result>>), {
            next(result) {
              outlet.next(result);
              if (outlet.held && !outlet.closed) handlers.take();
            },
            error: (error) => outlet.error(error),
            complete() {
              active--;
              pump();
            },
          });
        } catch (error) {
          outlet.error(error);
        } finally {
          swapValve(outer);
        }
      }

      function pump(): void {
        if (pumping) return;
        pumping = true;
        while (queue.length > 0 && canStart() && !outlet.closed) start(queue.shift());
        pumping = false;
        if (active === 0 && queue.length === 0) finish?.();
        handlers.release(isOpen);
        upstream.release(hasRoom);
      }

      function endWith(ending: () => void): void {
        finish = ending;
        pump();
      }

      outlet.onChange = pump;
      // Hides the source's valves. In `c.pipe(lines(), paced(stuck), idleTimeout(ms))` the clock would find the
      // connection held, stop, and never report the stuck handler.
      discoverValves(() =>
        subscribeFor(
          outlet,
          source,
          {
            next(value) {
              queue.push(value);
              pump();
              if (queue.length > maxQueue) outlet.error(queueOverflow('paced', maxQueue));
              if (!hasRoom() && !outlet.closed) upstream.take();
            },
            error: (error) => endWith(() => outlet.error(error)),
            complete: () => endWith(() => outlet.complete()),
          },
          () => upstream.releaseAll(),
        ),
      );
      // In `outer.pipe(concatMap((x) => of(x).pipe(paced(slow))))` our source has ended already, so hold `outer`.
      if (finish && !hasRoom() && !outlet.closed) upstream.add(currentValve());
      return () => {
        handlers.releaseAll();
        upstream.releaseAll();
      };
    });
}
