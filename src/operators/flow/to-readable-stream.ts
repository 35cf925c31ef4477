import type { Observable } from 'rxjs';
import type { QueueOptions } from '../../flow/queue-options.js';
import { iterate } from './iterate.js';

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
