// Promises and Node streams ignore virtual time. Here the same marbles run with a turn of the event loop for each frame.

import { Writable } from 'node:stream';
import { Observable, Subject, VirtualTimeScheduler } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { expect } from 'vitest';

const FRAMES = 30;

/** As `marbles`, for at most 30 frames, with no time progression syntax. */
export async function inTurns(test) {
  const scheduler = new TestScheduler((actual, expected) => expect(actual).toEqual(expected));
  test({
    cold: scheduler.createColdObservable.bind(scheduler),
    expectObservable: scheduler.expectObservable.bind(scheduler),
    expectSubscriptions: scheduler.expectSubscriptions.bind(scheduler),
  });
  for (let frame = 0; frame < FRAMES; frame++) {
    scheduler.maxFrames = frame * TestScheduler.frameTimeFactor;
    VirtualTimeScheduler.prototype.flush.call(scheduler);
    await new Promise(setImmediate);
  }
  scheduler.flush();
}

/** Asks an async iterable for one value at each of `reads`. Unsubscribing leaves it, as `break` does. */
export function pull(iterable, reads) {
  return new Observable((subscriber) => {
    const iterator = iterable[Symbol.asyncIterator]();
    const onResult = ({ done, value }) => (done ? subscriber.complete() : subscriber.next(value));
    subscriber.add(reads.subscribe(() => iterator.next().then(onResult, (error) => subscriber.error(error))));
    return () => void iterator.return();
  });
}

/** A `Writable`, and the text that it is given. `written` fails with `'destroyed'` if it closes without an end. */
export function watchedWritable(take = (done) => done()) {
  const written = new Subject();
  const writable = new Writable({
    write(chunk, _, done) {
      written.next(String(chunk));
      take(done);
    },
  });
  writable.on('finish', () => written.complete()).on('close', () => written.error('destroyed'));
  return { writable, written };
}
