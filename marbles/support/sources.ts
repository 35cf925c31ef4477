import { delay, Observable, of } from 'rxjs';
import { paced } from 'rxwire';

/** Emits inside `subscribe` for as long as anybody listens, and counts what it has produced. */
export function synchronous(values) {
  const source = new Observable((subscriber) => {
    for (const value of values) {
      if (subscriber.closed) return;
      source.produced++;
      subscriber.next(value);
    }
    subscriber.complete();
  }) as Observable<unknown> & { produced: number };
  source.produced = 0;
  return source;
}

/** A handler that takes `ms` over each value. */
export const taking = (ms) => (value) => of(value).pipe(delay(ms));

/** A consumer that takes `ms` over each value, and holds its source meanwhile. */
export const slowly = (ms) => paced(taking(ms));
