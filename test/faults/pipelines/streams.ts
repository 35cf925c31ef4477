// Random streams. Each is built twice over:
//
//   real      with pausable sources, our operators and virtual time
//   plain     the same graph in stock RxJS, with no backpressure, no time and no faults
//   ordered   whether the order of its values is certain
//   fails     whether it ends with the injected error
//   lossy     whether that error may overtake values, as it does in `merge` and `delay`
//   burst     how many values it may give for one release, which is all that a consumer should have to queue

import * as rx from 'rxjs';
import { fromIterable, lines, session, writeTo } from 'rxwire';
import { STAGES } from './stages.js';

export const INJECTED = new Error('injected');

function valuesOf(run) {
  run.sources = (run.sources ?? 0) + 1;
  return Array.from({ length: run.dice.below(10) }, (_, index) => `${run.sources}.${index}`);
}

/** A connection whose peer sends the values as fast as it may. */
function connection(run, values) {
  const [c, peer] = run.pair();
  fromIterable(values.map((value) => `${value}\n`))
    .pipe(writeTo(peer, { end: true }))
    .subscribe({ error() {} });
  const bounded = rx.tap(() => run.check(c.readBuffered < 16 + 32, `${c.readBuffered} bytes were read ahead`));
  return { c, frames: c.pipe(lines(), bounded) };
}

const SOURCES = {
  iterable: (_run, values) => ({ real: fromIterable(values) }),
  'failing iterable'(_run, values) {
    function* failing() {
      yield* values;
      throw INJECTED;
    }
    return { real: fromIterable(failing()), fails: true };
  },
  connection: (run, values) => ({ real: connection(run, values).frames }),
  'connection that is destroyed'(run, values) {
    const { c, frames } = connection(run, values);
    const last = run.dice.pick(values);
    const destroy = rx.tap((value) => value === last && c.destroy(INJECTED));
    return {
      real: rx.concat(
        frames.pipe(destroy),
        rx.throwError(() => INJECTED),
      ),
      fails: true,
      lossy: true,
    };
  },
  'session with two branches'(run, values) {
    const { c, frames } = connection(run, values);
    const shared = frames.pipe(rx.share());
    const branches = rx.partition(shared, (value) => value.at(-1) % 2);
    return { real: rx.of(c).pipe(session(() => rx.merge(...branches))) };
  },
};

function source(run) {
  const values = valuesOf(run);
  const name = run.dice.pick(['iterable', 'iterable', 'connection', 'connection', ...Object.keys(SOURCES)]);
  run.count(name);
  const traits = { ordered: true, fails: false, lossy: false, burst: 1 };
  return { name: `${name}(${values.length})`, plain: rx.from(values), ...traits, ...SOURCES[name](run, values) };
}

function join(run, depth) {
  const how = run.dice.pick(['merge', 'merge', 'concat']);
  const combine = how === 'merge' ? rx.merge : rx.concat;
  const [one, other] = [randomStream(run, depth), randomStream(run, depth)];
  const fails = one.fails || other.fails;
  run.count(how);
  return {
    name: `${how}(${one.name}, ${other.name})`,
    real: combine(one.real, other.real),
    plain: combine(one.plain, other.plain),
    ordered: how === 'concat' && one.ordered && other.ordered,
    fails,
    lossy: fails,
    burst: one.burst + other.burst,
  };
}

/** One stream through two branches that meet again. */
function diamond(run, stream) {
  const [one, other] = [0, 1].map(() => branch(run, { ...stream, shared: true }, 2));
  const meet = (side) => rx.connect((shared) => rx.merge(one[side](shared), other[side](shared)));
  run.count('diamond');
  return {
    name: `${stream.name} | share(${one.name}, ${other.name})`,
    real: stream.real.pipe(meet('real')),
    plain: stream.plain.pipe(meet('plain')),
    ordered: false,
    fails: stream.fails,
    lossy: stream.fails,
    burst: one.burst + other.burst,
  };
}

/** Up to `most` stages behind `stream`, with `real` and `plain` as operators. */
export function branch(run, stream, most) {
  let chain = { ...stream, name: '', real: rx.identity, plain: rx.identity };
  for (let count = run.dice.below(most + 1); count > 0; count--) {
    const name = run.dice.pick(Object.keys(STAGES));
    const stage = STAGES[name](run, chain);
    if (!stage) continue;
    run.count(name);
    chain = {
      ...chain,
      name: `${chain.name} | ${name}${stage.detail ? `(${stage.detail})` : ''}`,
      real: rx.pipe(chain.real, run.probe, stage.real, run.probe),
      plain: rx.pipe(chain.plain, stage.plain ?? rx.identity),
      ordered: chain.ordered && !stage.reorders,
      lossy: chain.lossy || (chain.fails && stage.errorOvertakes === true),
      burst: stage.burst ?? chain.burst,
    };
  }
  return chain;
}

export function randomStream(run, depth = 2) {
  let stream = depth > 0 && run.dice.chance(0.2) ? join(run, depth - 1) : source(run);
  if (run.dice.chance(0.15)) stream = diamond(run, stream);
  const chain = branch(run, stream, 3);
  return { ...chain, name: stream.name + chain.name, real: chain.real(stream.real), plain: chain.plain(stream.plain) };
}
