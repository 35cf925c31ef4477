import * as rx from 'rxjs';
import { fromIterable, lines, writeTo } from 'rxwire';
import { Run } from './run.js';
import { slow } from './stages.js';
import { branch, INJECTED, randomStream } from './streams.js';

const BULK = `${'-'.repeat(23)}\n`;

/** The connection that all writers of a run share. Its peer reads slowly, and hands each line to its writer's sink. */
function outputOf(run) {
  if (run.output) return run.output;
  const [c, peer] = run.pair({ highWaterMark: 8, lowWaterMark: run.dice.pick([0, 4]) });
  const sinks = [];
  peer.pipe(lines(), slow(run, 1, 1)).subscribe({
    next(text) {
      const [index, value] = text.split(' ');
      sinks[index]?.values.push(value);
    },
    error() {},
  });
  run.output = { c, sinks, room: 8 + 2 * BULK.length };
  return run.output;
}

const SINKS = {
  subscriber: (_run, sink) => rx.tap((value) => sink.values.push(value)),
  'slow subscriber': (run, sink, { burst }) => rx.pipe(slow(run, 2, burst), SINKS.subscriber(run, sink)),
  writer(run, sink, { burst }) {
    const output = outputOf(run);
    const index = output.sinks.push(sink) - 1;
    output.room += 16 * (burst + 1);
    const bounded = () => run.check(output.c.writeBuffered <= output.room, 'the write queue is not bounded');
    return rx.pipe(
      rx.tap(bounded),
      rx.map((value) => `${index} ${value}\n`),
      writeTo(output.c),
    );
  },
};

/** A consumer of `stream`, and what the graph without backpressure says that it should get. */
function sinkOf(run, stream) {
  const chain = branch(run, { ...stream, shared: true }, 1);
  const kind = run.dice.pick(Object.keys(SINKS));
  const cancelAt = run.dice.chance(0.15) ? run.dice.below(20) : undefined;
  const sink = { ...chain, values: [], expected: [], end: undefined };
  sink.name = `${chain.name} | ${kind}${cancelAt === undefined ? '' : `, cancelled at ${cancelAt}`}`;
  chain.plain(stream.plain).subscribe((value) => sink.expected.push(value));
  const ends = (end) => {
    sink.end ??= end;
    run.count(`${kind} ${sink.end === INJECTED ? 'failed' : sink.end}`);
  };
  sink.operator = rx.pipe(
    chain.real,
    run.probe,
    SINKS[kind](run, sink, chain),
    rx.tap({ complete: () => ends('completed'), error: ends }),
    rx.catchError(() => rx.EMPTY),
    rx.takeUntil(cancelAt === undefined ? rx.NEVER : run.timer(cancelAt).pipe(rx.tap(() => ends('cancelled')))),
  );
  return sink;
}

function judge(run, { name, values, expected, end, ordered, fails, lossy }) {
  const complain = (holds, what) => run.check(holds, `the sink${name} ${what}`);
  complain(end !== undefined, `is stuck after ${values}`);
  complain(end === 'cancelled' || end === (fails ? INJECTED : 'completed'), `ended with ${end}`);
  const left = [...expected];
  for (const value of values) {
    const at = left.indexOf(value);
    complain(at >= 0 && (at === 0 || !ordered || lossy), `got ${values}, not ${expected}`);
    left.splice(at, 1);
  }
  complain(left.length === 0 || lossy || end === 'cancelled', `never got ${left}`);
}

/** Runs one seed. Gives its first `fault`, if any, a `log` that describes the graph, and `counts` of its parts. */
export function simulatePipelines(seed) {
  const run = new Run(seed);
  // `across` waits for turns of the event loop on this scheduler, and those must come in virtual time too.
  const { schedule } = rx.asyncScheduler;
  rx.asyncScheduler.schedule = run.scheduler.schedule.bind(run.scheduler);
  try {
    return runGraph(run);
  } finally {
    rx.asyncScheduler.schedule = schedule;
  }
}

function runGraph(run) {
  const { dice } = run;
  const sinks = [];
  const roots = [0, ...dice.some(1, () => 0)].map(() => {
    const stream = randomStream(run);
    const own = [0, ...(dice.chance(0.3) ? [0] : [])].map(() => sinkOf(run, stream));
    sinks.push(...own);
    run.log.push(stream.name, ...own.map(({ name }) => `   ${name}`));
    if (own.length === 1) return stream.real.pipe(own[0].operator);
    return stream.real.pipe(rx.connect((shared) => rx.merge(...own.map(({ operator }) => operator(shared)))));
  });
  const done = new rx.ReplaySubject(1);
  if (run.output && dice.chance(0.5)) {
    run.count('endless writer');
    run.log.push('an endless writer beside them');
    fromIterable(run.endless(BULK, 'a writer'))
      .pipe(rx.takeUntil(done), writeTo(run.output.c))
      .subscribe({ error() {} });
  }
  const all = rx.merge(...roots).subscribe({ complete: () => done.next() });
  run.scheduler.flush();

  for (const sink of sinks) judge(run, sink);
  all.unsubscribe();
  for (const valve of run.valves) run.check(!valve?.held, 'a hold is left');
  for (const c of run.connections) c.destroy();
  for (const c of run.connections) run.check(!c.valves[0].held, 'a hold on a connection is left');
  return { fault: run.fault, log: run.log, counts: run.counts };
}
