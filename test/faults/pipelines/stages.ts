// Each stage gives its `real` operator, the `plain` one if it changes the values, and how it changes the traits of the
// stream (see streams.ts); or nothing, if it does not suit the stream. Queues get no more room than they should need.

import * as rx from 'rxjs';
import { across, batch, decouple, fromIterable, lines, paced, pauseWhile, writeTo } from 'rxwire';

const isCertain = ({ ordered, fails }) => ordered && !fails;
const twice = (value) => [`${value}a`, `${value}b`];

export function slow(run, ms, burst, options = {}) {
  const maxQueue = (options.highWaterMark ?? 0) + burst;
  return paced((value) => rx.of(value).pipe(run.delay(ms)), { maxQueue, ...options });
}

/** Cuts each line in two, so that `lines` has to join the pieces. */
const reframed = rx.pipe(
  rx.mergeMap((value) => [value.slice(0, 2), `${value.slice(2)}\n`]),
  lines(),
);

/** Writes to an echoing peer, and waits for the reply on a stream that all who ask share. */
function asking(run) {
  if (!run.ask) {
    const [c, peer] = run.pair();
    const replies = c.pipe(lines(), rx.share({ resetOnRefCountZero: false }));
    let asked = 0;
    peer.pipe(writeTo(peer)).subscribe({ error() {} });
    run.ask = (value) => {
      const id = String(++asked);
      const reply = replies.pipe(
        rx.first((each) => each === id),
        rx.map(() => value),
      );
      return rx.merge(
        reply,
        rx.of(`${id}\n`).pipe(
          rx.tap((text) => c.write(text)),
          rx.ignoreElements(),
        ),
      );
    };
  }
  return run.ask;
}

/** Lets the stream compete with an endless one for a slow consumer. */
function crowded(run, compete, burst) {
  return (stream) =>
    rx.defer(() => {
      const done = new rx.ReplaySubject(1);
      const filler = fromIterable(run.endless('', 'a merged stream')).pipe(rx.takeUntil(done));
      return compete(filler, stream.pipe(rx.finalize(() => done.next()))).pipe(
        slow(run, 1, burst + 1),
        rx.filter(Boolean),
      );
    });
}

export const STAGES = {
  filter() {
    const operator = rx.filter((value) => !value.includes('.3'));
    return { real: operator, plain: operator };
  },
  take(run, stream) {
    const count = 1 + run.dice.below(6);
    return isCertain(stream) && { real: rx.take(count), plain: rx.take(count), detail: count };
  },
  bufferCount(_run, stream) {
    const operator = rx.pipe(
      rx.bufferCount(2),
      rx.map((values) => values[0]),
    );
    return isCertain(stream) && { real: operator, plain: operator, burst: stream.burst + 1 };
  },
  mergeMap: (_run, { burst }) => ({ real: rx.mergeMap(twice), plain: rx.mergeMap(twice), burst: 2 * burst }),
  lines: () => ({ real: reframed, burst: 1 }),
  'paced, at once': (_run, { burst }) => ({ real: paced((value) => [value], { maxQueue: burst }), burst: 1 }),
  paced(run, { burst }) {
    const [ms, highWaterMark] = [run.dice.pick([0, 1, 4]), run.dice.pick([0, 0, 2])];
    return { real: slow(run, ms, burst, { highWaterMark }), burst: 1, detail: `${ms} ms, ${highWaterMark} ahead` };
  },
  'paced, concurrent'(run, { burst }) {
    const handle = (value, index) => rx.of(value).pipe(run.delay([3, 1, 2][index % 3]));
    return { real: paced(handle, { concurrency: 3, maxQueue: burst }), reorders: true, burst: 3 };
  },
  'paced, pausable results'(run, { burst }) {
    const concurrency = run.dice.pick([1, 2]);
    const real = paced((value) => fromIterable(twice(value)), { concurrency, maxQueue: burst });
    return { real, plain: rx.mergeMap(twice), reorders: concurrency > 1, burst: concurrency, detail: concurrency };
  },
  ask: (run, { burst }) => ({ real: paced(asking(run), { maxQueue: burst }), burst: 1 }),
  batch(run, { burst }) {
    const [size, ms] = [run.dice.pick([1, 3]), run.dice.pick([undefined, 0, 2])];
    const real = rx.pipe(
      batch({ size, ms, maxQueue: burst, scheduler: run.scheduler }),
      rx.tap(({ length }) => run.check(length > 0 && length <= size, `a batch has ${length} values`)),
      paced(fromIterable, { maxQueue: 1 }),
    );
    return { real, burst: 1, detail: `${size}, ${ms} ms` };
  },
  across: (run, { burst }) => ({
    real: rx.pipe(slow(run, 1, burst), across(run.delay(2))),
    burst: 3,
  }),
  decouple: () => ({ real: decouple(), burst: 1 }),
  pauseWhile(run, { burst }) {
    const switches = run.dice
      .some(3, () => run.dice.below(6))
      .flatMap((ms) => [
        [true, ms],
        [false, 3],
      ]);
    const paused = rx.from(switches).pipe(rx.concatMap(([value, ms]) => rx.of(value).pipe(run.delay(ms))));
    return { real: pauseWhile(paused, { maxQueue: burst }), burst: 1 };
  },
  groupBy(run, { burst }) {
    const real = rx.pipe(
      rx.groupBy((value) => value.charCodeAt(2) % 2),
      rx.mergeMap((group) => group.pipe(slow(run, 1 + group.key, burst))),
    );
    return { real, reorders: true, burst: 2, errorOvertakes: true };
  },
  /** Our operators inside `concatMap`, which must not have to queue. */
  nested(run, { burst }) {
    const kinds = { lines: reframed, paced: slow(run, 1, 1), ask: paced(asking(run)) };
    const names = [0, ...run.dice.some(1, () => 0)].map(() => run.dice.pick(Object.keys(kinds)));
    const inner = rx.pipe(...names.map((name) => kinds[name]));
    const real = (stream) => {
      let waiting = 0;
      const arrive = () => run.check(++waiting <= 1, 'values pile up in concatMap');
      const start = (value) => {
        waiting--;
        return rx.of(value).pipe(inner);
      };
      return stream.pipe(
        paced((value) => [value], { maxQueue: burst }),
        rx.tap(arrive),
        rx.concatMap(start),
      );
    };
    return { real, burst: 1, errorOvertakes: true, detail: names.join(' ') };
  },
  'beside an endless source': (run, { burst }) => ({ real: crowded(run, rx.merge, burst), burst: 1 }),
  'beside an endless handler'(run, { burst, shared }) {
    // A shared stream goes first, as it does not wait for a late subscriber.
    const asHandlers = (...streams) =>
      fromIterable(shared ? streams.reverse() : streams).pipe(paced((stream) => stream, { concurrency: 2 }));
    return { real: crowded(run, asHandlers, burst), burst: 1 };
  },
};
