import type { Observable } from 'rxjs';
import { isObservable, Subscription } from 'rxjs';
import { describe } from '../../core/arguments.js';
import { Queue } from '../../core/queue.js';
import { Backlog } from '../../flow/backlog.js';
import { Holds } from '../../flow/holds.js';
import type { QueueOptions, QueueSettings } from '../../flow/queue-options.js';
import { queueOverflow, queueSettings } from '../../flow/queue-options.js';

/** One call of `next`. Most are answered before that returns, and then cost only a settled promise. */
class Pull<T> {
  #answer: Promise<IteratorResult<T, undefined>> | undefined;
  #settle: ((answer: IteratorResult<T, undefined> | Promise<never>) => void) | undefined;

  resolve(result: IteratorResult<T, undefined>): void {
    if (this.#settle) this.#settle(result);
    else this.#answer = Promise.resolve(result);
  }

  reject(error: unknown): void {
    if (this.#settle) this.#settle(Promise.reject(error));
    else this.#answer = Promise.reject(error);
  }

  promise(): Promise<IteratorResult<T, undefined>> {
    return (
      this.#answer ??
      new Promise((resolve) => {
        this.#settle = resolve;
      })
    );
  }
}

/**
 * An Observable for `for await`. Each loop subscribes anew, holds the source while its body runs, and unsubscribes
 * when it is left. Values that are waiting come before an error.
 */
export function iterate<T>(source$: Observable<T>, options: QueueOptions = {}): AsyncIterable<T> {
  if (!isObservable(source$)) throw new TypeError(`Expected an Observable, not ${describe(source$)}`);
  const settings = queueSettings(options);
  return { [Symbol.asyncIterator]: () => iterator(source$, settings) };
}

function iterator<T>(source$: Observable<T>, settings: QueueSettings): AsyncIterator<T, undefined> {
  const { highWaterMark, maxQueue, named } = settings;
  const pulls = new Queue<Pull<T>>();
  const holds = new Holds({
    name: 'iterate',
    named,
    steps: () => steps,
    hasRoom: () => pulls.length > 0 || backlog.length < highWaterMark,
  });
  const subscription = new Subscription();
  const backlog = new Backlog<T>({
    isOpen: () => pulls.length > 0,
    next: (value) => pulls.shift().resolve({ done: false, value }),
    afterFlush() {
      if (pulls.length > 0) holds.setBusy(false);
      holds.release();
    },
  });
  let steps = 0;
  let done = false;

  function finish(): void {
    done = true;
    subscription.unsubscribe();
    holds.unsubscribe();
    while (pulls.length > 0) pulls.shift().resolve({ done: true, value: undefined });
  }

  function fail(error: unknown): void {
    subscription.unsubscribe();
    backlog.end(() => {
      if (pulls.length === 0) return;
      pulls.shift().reject(error);
      finish();
    });
  }

  function start(): void {
    holds.follow(subscription, source$, {
      next(value) {
        holds.setBusy(true);
        backlog.push(value);
        if (backlog.length > maxQueue) fail(queueOverflow('iterate', maxQueue));
      },
      error: fail,
      // Only at a pull, as the body of the loop may still be at work on the last value.
      complete: () => backlog.end(() => pulls.length > 0 && finish()),
    });
  }

  function next(): Promise<IteratorResult<T, undefined>> {
    const pull = new Pull<T>();
    pulls.push(pull);
    if (done) finish();
    else if (steps++ > 0) backlog.flush();
    else start();
    return pull.promise();
  }

  return {
    next,
    async return() {
      finish();
      return { done: true, value: undefined };
    },
  };
}

/** An Observable as a web stream. It subscribes at the first read, holds the source between reads, and cancels. */
export function toReadableStream<T>(source$: Observable<T>, options?: QueueOptions): ReadableStream<T> {
  const values = iterate(source$, options)[Symbol.asyncIterator]();
  let cancelled = false;
  return new ReadableStream<T>(
    {
      async pull(controller) {
        const { done, value } = await values.next();
        if (cancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel() {
        cancelled = true;
        await values.return?.();
      },
    },
    // An error empties a stream's own queue, so nothing may wait there.
    { highWaterMark: 0 },
  );
}
