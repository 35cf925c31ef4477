// Races the contestants of each work: a process each, runs interleaved, medians of CPU time.

import { fork } from 'node:child_process';
import { once } from 'node:events';
import { median, printTable, rounded, verdict } from './support.js';

const WARM_RUNS = 3;
const TIMED_RUNS = 15;

async function startContestant(work, name) {
  const script = new URL('./contestant.js', import.meta.url);
  const execArgv = ['--no-deprecation', '--expose-gc', ...(work.execArgv?.[name] ?? [])];
  const child = fork(script, [work.name, name], { execArgv });
  const died = once(child, 'exit').then(([code]) => new Error(`${name} exited with ${code} in "${work.name}"`));
  async function answer() {
    const result = await Promise.race([once(child, 'message'), died]);
    if (result instanceof Error) throw result;
    return result[0];
  }
  await answer();
  return { name, stop: () => child.kill(), ask: (request) => child.send(request) && answer() };
}

/** Gives each contestant's nanoseconds for one unit of the work. */
async function raceIn(mode, work, address, contestants) {
  const times = new Map(contestants.map(({ name }) => [name, []]));
  let expected;
  for (let run = 0; run <= WARM_RUNS + TIMED_RUNS; run++) {
    for (const { name, ask } of contestants) {
      const { ms, output, hash } = await ask({ mode, address, check: run === 0 });
      expected ??= { output, hash };
      if (output !== expected.output || (run === 0 && hash !== expected.hash)) {
        throw new Error(`In "${work.name}", ${name} gave other output than ${contestants[0].name}: ${output}`);
      }
      if (run > WARM_RUNS) times.get(name).push((ms * 1e6) / work.units);
    }
  }
  return Object.fromEntries([...times].map(([name, runs]) => [name, median(runs)]));
}

async function race(work) {
  const { address, stop } = await work.serve();
  const contestants = [];
  try {
    for (const name of Object.keys(work.contestants)) contestants.push(await startContestant(work, name));
    const results = [];
    for (const mode of work.modes) results.push({ mode, ns: await raceIn(mode, work, address, contestants) });
    return results;
  } finally {
    for (const contestant of contestants) contestant.stop();
    await stop();
  }
}

/** The target holds for the first mode; the others show how far the lead carries. */
function rowsOf(work, results) {
  return work.targets.map(({ against, target, ours = 'rxwire' }) => {
    const [{ ns }] = results;
    const fastest = (times) => against.toSorted((a, b) => times[a] - times[b])[0];
    const ratios = results.map((result) => result.ns[fastest(result.ns)] / result.ns[ours]);
    const cells = ['64 KiB', '1,460 B', 'TCP'].map(
      (mode) => ratios[work.modes.indexOf(mode)]?.toFixed(2).concat('x') ?? '',
    );
    const name = ours === 'rxwire' ? work.name : `${work.name}, ${ours}`;
    const goal = target ? `${Number(target.toFixed(2))}x ${verdict(ratios[0] >= target)}` : '';
    return [
      name,
      rounded(ns[ours]),
      ns.floor ? rounded(ns.floor) : '',
      fastest(ns),
      rounded(ns[fastest(ns)]),
      ...cells,
      goal,
    ];
  });
}

export async function runRaces(works) {
  const rows = [];
  for (const work of works) {
    const results = await race(work);
    for (const { mode, ns } of results) {
      const each = Object.entries(ns).map(([name, time]) => `${name} ${rounded(time)}`);
      console.error(`${work.name}, ${mode}, ns: ${each.join('; ')}`);
    }
    rows.push(...rowsOf(work, results));
  }
  const head = ['Work', 'rxwire, ns', 'Floor, ns', 'Against', 'Its ns', '64 KiB', '1,460 B', 'TCP', 'Target'];
  if (rows.length > 0) printTable('Speed', head, rows);
}
