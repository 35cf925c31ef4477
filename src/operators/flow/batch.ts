import {
  asyncScheduler,
  type Observable,
  type OperatorFunction,
  type SchedulerLike,
  type Subscription,
  tap,
} from 'rxjs';
import { badArgument, checkDuration, checkFunction, checkLimit, checkObject } from '../../core/arguments.js';
import { Queue } from '../../core/queue.js';
import { LONGEST_DELAY } from '../../flow/idle-timer.js';
import { type Outlet, pausableSource } from '../../flow/pausable-source.js';
import { DEFAULT_MAX_QUEUE, queueOverflow } from '../../flow/queue-options.js';
import { Relay } from '../../flow/relay.js';

/** Options of {@link batch}. Give `size`, `ms` or both. */
export interface BatchOptions<T = unknown> {
  /** The most values in a batch or, with `weigh`, their greatest total weight. Default 1,000. */
  size?: number;
  /** A batch goes on this long after its first value, full or not. 0 is the next turn. Default: only when full. */
  ms?: number;
  /** What a value counts towards `size`, such as its length. One that is heavier than `size` is a batch by itself. */
  weigh?(value: T): number;
  /** More waiting values than this, behind a full batch, are `ENOSPC`: the source could not be held. Default 100,000. */
  maxQueue?: number;
  /** Default `asyncScheduler`. */
  scheduler?: SchedulerLike;
}

type Settings<T> = Required<BatchOptions<T>>;

/**
 * Gathers values into arrays, none of them empty. Unlike `bufferTime` it obeys backpressure: while it is held it goes
 * on filling one batch, and then holds its source. What it has comes before an end or an error.
 *
 * @example
 * c.pipe(jsonLines(), batch({ size: 500, ms: 50 }), paced((rows) => db.insert(rows)));
 */
export function batch<T>(options: BatchOptions<T>): OperatorFunction<T, T[]> {
  const { size = 1000, ms = Infinity, weigh = () => 1, scheduler = asyncScheduler } = checkObject(options);
  if (options.size === undefined && (options.ms === undefined || options.weigh)) {
    throw new TypeError(options.weigh ? 'weigh needs a size, the weight of a full batch' : 'Give a size, ms or both');
  }
  const settings: Settings<T> = {
    size: checkLimit('size', size, 1),
    ms: checkDuration('ms', ms),
    weigh: checkFunction('weigh', weigh),
    maxQueue: checkLimit('maxQueue', options.maxQueue ?? DEFAULT_MAX_QUEUE),
    scheduler,
  };
  return (source) => pausableSource((outlet) => run(source, outlet, settings));
}

function run<T>(
  source: Observable<T>,
  outlet: Outlet<T[]>,
  { size, ms, weigh, maxQueue, scheduler }: Settings<T>,
): void {
  let filling: T[] = [];
  let weight = 0;
  let lastWeight = 0;
  let due = false;
  let timer: Subscription | undefined;
  /** How many values came before `filling`, and where each batch that still waits ends. */
  let sealed = 0;
  const ends = new Queue<number>();
  const full: Relay<T[]> = new Relay(
    outlet,
    { name: 'batch', hasRoom: () => full.length === 0 },
    () => filling.length > 0,
  );

  function seal(): void {
    const values = filling;
    filling = [];
    weight = 0;
    due = false;
    timer?.unsubscribe();
    if (values.length === 0) return;
    sealed += values.length;
    ends.push(sealed);
    full.push(values);
  }

  function flush(): void {
    full.flush();
    if (due && !outlet.held) seal();
  }

  function fallDue(): void {
    due = true;
    flush();
  }

  /** In front of the queue, so that its error comes behind the values that are there. */
  function measure(value: T): void {
    lastWeight = weigh(value);
    if (!(lastWeight >= 0)) throw badArgument('The result of weigh', 'a number, 0 or more', lastWeight);
  }

  function accept(value: T): void {
    const heft = lastWeight;
    // A loop, because a batch that goes out may feed further values back in.
    while (weight + heft > size && filling.length > 0) seal();
    filling.push(value);
    weight += heft;
    // Values that weigh nothing must not pile up for ever.
    if (weight >= size || filling.length >= Math.max(size, DEFAULT_MAX_QUEUE)) seal();
    else if (filling.length === 1) begin();
    while (ends.length > full.length) ends.shift();
    if (sealed + filling.length - (ends.first ?? Infinity) > maxQueue) throw queueOverflow('batch', maxQueue);
  }

  function begin(): void {
    if (ms < Infinity && !outlet.closed) timer = scheduler.schedule(fallDue, Math.min(ms, LONGEST_DELAY));
    full.flush();
  }

  outlet.onChange = flush;
  outlet.add(() => timer?.unsubscribe());
  full.subscribe(source.pipe(tap(measure)), accept, seal);
}
