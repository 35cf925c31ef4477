import type { Observable, ObservableInput, ObservedValueOf, OperatorFunction } from 'rxjs';
import { checkFunction, checkLimit } from '../../core/arguments.js';
import { Backlog } from '../../flow/backlog.js';
import { swapValve, whileSubscribing, withValve } from '../../flow/call-stack.js';
import { fromProjected } from '../../flow/handler-result.js';
import { Holds } from '../../flow/holds.js';
import { type Outlet, pausableSource } from '../../flow/pausable-source.js';
import { type QueueOptions, type QueueSettings, queueOverflow, queueSettings } from '../../flow/queue-options.js';
import { Turns } from '../../flow/turns.js';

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
  const settings = { ...queueSettings(options), concurrency };
  return (source) =>
    pausableSource((outlet) => run(source, project as Project<T, ObservedValueOf<Result>>, outlet, settings));
}

type Project<T, R> = (value: T, index: number) => ObservableInput<R>;

function run<T, R>(
  source: Observable<T>,
  project: Project<T, R>,
  outlet: Outlet<R>,
  { concurrency, highWaterMark, maxQueue, named }: QueueSettings & { concurrency: number },
): void {
  const isOpen = (): boolean => !outlet.held;
  const canStart = (): boolean => active < concurrency && !outlet.held && !outlet.closed;
  const fail = (error: unknown): void => outlet.error(error);
  const backlog = new Backlog<T>({ isOpen: canStart, next: start, afterFlush });
  const flush = (): void => backlog.flush();
  const hasRoom = (): boolean => canStart() || backlog.length < highWaterMark;
  const upstream = new Holds({ name: 'paced', output: outlet.valve, named, hasRoom, steps: () => index });
  /** The handlers whose results are held. */
  const handlers = new Turns();
  const handler = { name: 'paced', output: outlet.valve, turns: handlers, hasRoom: isOpen };
  const results = { next: (result: R) => outlet.next(result), error: fail, complete: finished };
  let active = 0;
  let index = 0;
  let handlersFirst = false;

  function start(value: T): void {
    active++;
    const outer = swapValve(undefined);
    try {
      const result = project(value, index++);
      // A promise can be neither held nor cancelled, so a subscription to it would only cost time.
      if (result instanceof Promise && result.constructor === Promise) result.then(resolved, fail);
      else new Holds(handler).follow(outlet, fromProjected(result), results);
    } catch (error) {
      fail(error);
    } finally {
      swapValve(outer);
    }
  }

  function resolved(result: R): void {
    outlet.next(result);
    finished();
  }

  function finished(): void {
    active--;
    // The handler may have ended inside an emission of its own source, which what comes next must not hold.
    withValve(undefined, flush);
  }

  function afterFlush(): void {
    if (active === 0 && backlog.length === 0) upstream.setBusy(false);
    upstream.release();
  }

  const endWith = (ending: () => void): void => backlog.end(() => active === 0 && ending());

  // Running handlers and new input take turns at going first, or an endless one of either would starve the other.
  outlet.onChange = () => {
    if (outlet.held) return;
    handlersFirst = !handlersFirst;
    if (handlersFirst) handlers.callWhile(isOpen);
    flush();
    handlers.callWhile(isOpen);
  };
  // Hides the source's valves. In `c.pipe(lines(), paced(stuck), idleTimeout(ms))` the clock would find the connection
  // held, stop, and never report the stuck handler.
  whileSubscribing({ onValve: undefined }, () =>
    upstream.subscribe(outlet, source, {
      next(value) {
        upstream.setBusy(true);
        backlog.push(value);
        if (backlog.length > maxQueue) fail(queueOverflow('paced', maxQueue));
      },
      error: (error) => endWith(() => fail(error)),
      complete: () => endWith(() => outlet.complete()),
    }),
  );
}
